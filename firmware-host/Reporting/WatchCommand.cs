using System.CommandLine;
using System.Runtime.InteropServices;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Messaging;

namespace Nmr.Edge.Host.Reporting;

/// <summary><c>nmr-edge watch</c></summary>
internal static class WatchCommand
{
    private static readonly Setting Broker = new(
        "broker",
        "mqtt[s]://HOST:PORT",
        "The broker. Default: the embedded one, at 127.0.0.1:1883."
    );
    private static readonly Setting Instrument = new("instrument", "ID", "Show only this instrument. Default: all.");
    private static readonly Setting Samples = new("samples", "N", "Stop after N results.");

    public static Command Create()
    {
        var command = Commands.Create(
            "watch",
            "Print results live, as a broker delivers them.",
            "--broker mqtt://127.0.0.1:1883",
            [Broker, Instrument, Samples]
        );
        command.SetAction((flags, _) => RunAsync(flags));
        return command;
    }

    private static async Task<int> RunAsync(ParseResult flags)
    {
        var broker = ServiceSettings.BrokerOf(new SettingValues(flags), Broker)
            ?? new BrokerAddress("127.0.0.1", BrokerAddress.DefaultPort, Tls: false);
        var values = new SettingValues(flags) { UseEnvironment = false };
        var instrument = ServiceSettings.InstrumentOf(values, Instrument);
        long left = values.Count(Samples, least: 1) ?? long.MaxValue;

        using var stop = new CancellationTokenSource();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        using var logging = LoggerFactory.Create(builder => builder.AddTerminal());
        await new ResultSubscriber(broker, instrument, TimeProvider.System, logging.CreateLogger("watch")).RunAsync(
            (result, json) =>
            {
                if (left-- > 0)
                {
                    Console.WriteLine(
                        flags.GetValue(Commands.Json) ? json.ReplaceLineEndings(" ") : ResultLine.Format(result, withInstrument: true)
                    );
                }

                // A moment's grace lets the client acknowledge this message before it is closed.
                if (left == 0)
                {
                    stop.CancelAfter(TimeSpan.FromMilliseconds(50));
                }
            },
            stop.Token
        );
        return ExitStatus.Done;

        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = true;
            stop.Cancel();
        }
    }
}
