using System.CommandLine;
using Nmr.Edge.Host.Chemometrics;
using Nmr.Edge.Host.Fitting;
using Nmr.Edge.Host.Instrument;
using Nmr.Edge.Host.MassSpectra;
using Nmr.Edge.Host.Metrology;
using Nmr.Edge.Host.Reporting;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Host.Spectra;
using Nmr.Edge.Host.Updating;
using Nmr.Edge.Host.Upkeep;

namespace Nmr.Edge.Host.Cli;

/// <summary>Every command, in the order of the help.</summary>
internal static class CommandList
{
    public static IEnumerable<Command> All() =>
        [
            RunCommand.Create(),
            ResultsCommand.Create(),
            WatchCommand.Create(),
            ExportCommand.Create(),
            ReprocessCommand.Create(),
            FitCommand.Create(),
            InversionCommand.Create(),
            SpectrumCommand.Create(),
            DenoiseCommand.Create(),
            ConvertCommand.Create(),
            MsCommand.Create(),
            CalibrateCommand.Create(),
            PrecisionCommand.Create(),
            BudgetCommand.Create(),
            ValidateCommand.Create(),
            CalibrationCommand.Create(),
            ModelCommand.Create(),
            CheckCommand.Create(),
            DoctorCommand.Create(),
            ProbeTuneCommand.Create(),
            MonitorCommand.Create(),
            RampCommand.Create(),
            SequenceCommand.Create(),
            SafeCommand.Create(),
            SimulateCommand.Create(),
            UpdateCommand.Create(),
            BackupCommands.Backup(),
            BackupCommands.Restore(),
            CoreCommand.Create(),
        ];
}
