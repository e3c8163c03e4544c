using System.CommandLine;
using Nmr.Edge.Acquisition.Tuning;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Host.Instrument;

/// <summary><c>nmr-edge tune</c></summary>
internal static class ProbeTuneCommand
{
    private static readonly Option<bool> Fresh = new("--fresh")
    {
        Description = "Start from [probe] in the configuration, or from no mass axis, and not from the stored tuning.",
    };

    public static Command Create()
    {
        var command = Commands.Create(
            "tune",
            "Find resonance, the 90° pulse, and the receiver's range and phase on the next sample, or a mass spectrometer's axis on FC-43, and store them.",
            "--config /etc/nmr-edge/nmr-edge.toml",
            [Installation.Method, Installation.Data, .. InstrumentCommands.Settings, .. MassTuneCommand.Settings],
            [Fresh, .. MassTuneCommand.Switches]
        );
        command.SetAction(Run);
        return command;
    }

    public static string Describe(TuneResult tuning) =>
        FormattableString.Invariant(
            $"{tuning.Probe.FrequencyHz / 1e6:F6} MHz, 90° pulse {Duration.Format(tuning.Probe.Pulse90)}, range ±{tuning.Probe.RangeVolts} V, phase {tuning.Probe.ReceiverPhaseDegrees:F1}°"
        );

    private static int Run(ParseResult flags)
    {
        var values = ServiceSettings.Installation.ValuesOf(flags);
        var (hardware, data) = (new HardwareSettings(values), Installation.DataFolderOf(values));
        var method = Method.Load(Installation.MethodOf(values) ?? Installation.LineMethod, data);
        hardware.FeedFor(method);
        Directory.CreateDirectory(data);
        if (hardware.Board.SpectrometerFor(method) is { } spectrometer)
        {
            return MassTuneCommand.Run(flags, hardware, method, spectrometer, data, flags.GetValue(Fresh));
        }

        MassTuneCommand.RefuseFlags(flags);
        var status = ExitStatus.Failed;
        var outcome = InstrumentCommands.WithCore(hardware, (core, cancellation) =>
        {
            var alarms = new AlarmPanel("", TimeProvider.System);
            alarms.Changed += alarm =>
            {
                if (alarm.State == AlarmState.Raised)
                {
                    Terminal.Warning(alarm.Message);
                }
            };
            var tuning = hardware
                .Line(method, core, data, alarms)
                .TuneOnce(flags.GetValue(Fresh) ? hardware.Board.Probe : null, cancellation);
            Print(tuning, hardware.Simulated, flags.GetValue(Commands.Json));
            status = alarms.Active.Any(alarm => alarm.Name == "tuning-failed") ? ExitStatus.Failed : ExitStatus.Done;
        });
        return Math.Max(outcome, status);
    }

    private static void Print(TuneResult tuning, bool simulated, bool asJson)
    {
        if (!asJson)
        {
            Console.WriteLine($"Tuned to {Describe(tuning)}.");
            return;
        }

        InstrumentCommands.PrintJson(json =>
        {
            json.WriteQuantity("frequency", tuning.Probe.FrequencyHz, tuning.FrequencyU, "Hz");
            json.WriteQuantity("pulse_90", tuning.Probe.Pulse90, tuning.Pulse90U, "s");
            json.WriteQuantity("receiver_phase", tuning.Probe.ReceiverPhaseDegrees, tuning.PhaseU, "°");
            json.WriteNumber("adc_range", tuning.Probe.RangeVolts);
            json.WriteNumber("snr", tuning.SignalToNoise);
            json.WriteBoolean("simulated", simulated);
        });
    }
}
