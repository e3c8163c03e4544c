using System.CommandLine;
using Nmr.Edge.Cli.Analyst.Chemometrics;
using Nmr.Edge.Cli.Analyst.Fitting;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Analyst.Metrology;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Operator;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Instrument;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Host.Updating;
using Nmr.Edge.Host.Upkeep;

namespace Nmr.Edge.Host;

/// <summary>Every command, in the order of the help.</summary>
internal static class CommandList
{
    public static IEnumerable<Command> All() =>
        [
            RunCommand.Create(),
            ResultsCommand.Create(ServiceSettings.Installation),
            WatchCommand.Create(),
            ExportCommand.Create(ServiceSettings.Installation),
            ReprocessCommand.Create(ServiceSettings.Installation),
            FitCommand.Create(),
            InversionCommand.Create(),
            SpectrumCommand.Create(),
            DenoiseCommand.Create(),
            ConvertCommand.Create(),
            MsCommand.Create(ScanCommand.Create()),
            CalibrateCommand.Create(),
            PrecisionCommand.Create(),
            BudgetCommand.Create(),
            ValidateCommand.Create(),
            new CalibrationCommand(ServiceSettings.Installation).Create(),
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
