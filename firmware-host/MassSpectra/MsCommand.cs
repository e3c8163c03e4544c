using System.CommandLine;
using Nmr.Edge.Host.Instrument;

namespace Nmr.Edge.Host.MassSpectra;

/// <summary><c>nmr-edge ms</c>: the list of its subcommands.</summary>
internal static class MsCommand
{
    public static Command Create() =>
        new("ms", "Analyse mass spectra and GC/MS runs.\nExample: nmr-edge ms chromatogram run.cdf --plot run.svg")
        {
            ChromatogramCommand.Create(),
            MassSpectrumCommand.Create(),
            MassMapCommand.Create(),
            QuantifyCommand.Create(),
            IsotopesCommand.Create(),
            FormulaCommand.Create(),
            FactorCommand.Create(),
            MatchCommand.Create(),
            TuneCommand.Create(),
            ScanCommand.Create(),
        };
}
