using System.CommandLine;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms</c>: the list of its subcommands.</summary>
internal static class MsCommand
{
    /// <param name="scan">The one that drives an instrument.</param>
    public static Command Create(Command scan) =>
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
            scan,
        };
}
