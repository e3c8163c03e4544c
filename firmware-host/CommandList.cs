using System.CommandLine;
using Nmr.Edge.Cli.Analyst.Chemometrics;
using Nmr.Edge.Cli.Analyst.Fitting;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Analyst.Metrology;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Engineer;
using Nmr.Edge.Cli.Engineer.MassBoard;
using Nmr.Edge.Cli.Engineer.Upkeep;
using Nmr.Edge.Cli.Operator;
using Nmr.Edge.Host.Instruments;
using Nmr.Edge.Host.Service;

namespace Nmr.Edge.Host;

/// <summary>Every command, in the order of the help.</summary>
internal static class CommandList
{
    public static Composition Host { get; } =
        new(
            ServiceSettings.InstallationOf(ServiceParts.All),
            ServiceSettings.All(ServiceParts.All),
            HardwareSettings.All,
            (values, method) => new HardwareSettings(values).RigFor(method),
            (flags, configuration) => new ServiceSettings(ServiceParts.All, flags, configuration).Plan
        );

    public static IEnumerable<Command> All() =>
        [
            RunCommand.Create(ServiceParts.All),
            ResultsCommand.Create(Host.Installation),
            WatchCommand.Create(),
            ExportCommand.Create(Host.Installation),
            ReprocessCommand.Create(Host.Installation),
            FitCommand.Create(),
            InversionCommand.Create(),
            SpectrumCommand.Create(),
            DenoiseCommand.Create(),
            ConvertCommand.Create(),
            MsCommand.Create(ScanCommand.Create(Host)),
            CalibrateCommand.Create(),
            PrecisionCommand.Create(),
            BudgetCommand.Create(),
            ValidateCommand.Create(),
            new CalibrationCommand(Host.Installation).Create(),
            ModelCommand.Create(),
            CheckCommand.Create(Host),
            DoctorCommand.Create(Host),
            InstrumentTuneCommand.Create(Host, [.. Kinds.All.SelectMany(kind => kind.Bench.TuneOptions).Distinct()]),
            MonitorCommand.Create(Host),
            RampCommand.Create(Host),
            SequenceCommand.Create(Host, HardwareSettings.SimInstrument),
            SafeCommand.Create(Host),
            SimulateCommand.Create(Host.Installation),
            UpdateCommand.Create(),
            BackupCommands.Backup(),
            BackupCommands.Restore(),
            CoreCommand.Create(),
        ];
}
