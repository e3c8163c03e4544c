using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Messaging;

namespace Nmr.Edge.Cli.Operator;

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
    private static readonly Option<bool> Table = new("--table")
    {
        Description = "A row for each instrument. Into a pipe, it is printed once.",
    };
    private static readonly Option<bool> Lines = new("--lines") { Description = "A line for each result, as into a pipe." };

    public static Command Create() =>
        Commands.Create(
            "watch",
            "Follow a broker: a live table of its instruments on a terminal, and otherwise a line for each result.",
            "--broker mqtt://127.0.0.1:1883",
            [Broker, .. BrokerSettings.All, Instrument, Samples],
            Table,
            Lines
        ).Runs(RunAsync);

    private static async Task<int> RunAsync(ParseResult flags)
    {
        var broker = BrokerSettings.Read(
            new SettingValues(flags),
            Broker,
            new BrokerAddress("127.0.0.1", BrokerAddress.DefaultPort, Tls: false)
        )!;
        var values = SettingValues.OfFlags(flags);
        var (instrument, samples) = (Installation.InstrumentOf(values, Instrument), values.Count(Samples, least: 1));
        var (json, lines) = (flags.GetValue(Commands.Json), flags.GetValue(Lines) || samples is not null);
        if (lines && flags.GetValue(Table))
        {
            throw new UsageException("--table does not go with --lines or --samples.");
        }

        using var signal = new StopSignal();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(signal.Token);
        using var logging = LoggerFactory.Create(builder => builder.AddTerminal());
        var (logger, live) = (logging.CreateLogger("watch"), !Console.IsOutputRedirected && !json);
        if (!flags.GetValue(Table) && (lines || !live || instrument is not null))
        {
            await PrintResultsAsync(
                new ResultSubscriber(broker, instrument, TimeProvider.System, logger),
                samples ?? long.MaxValue,
                json,
                stop
            );
            return ExitStatus.Done;
        }

        var fleet = new Fleet(broker, instrument, TimeProvider.System, logger);
        var listening = fleet.RunAsync(stop.Token);
        var status = await (
            live ? FleetTable.ShowLiveAsync(fleet, broker, stop.Token) : FleetTable.ShowOnceAsync(fleet, broker, json, stop.Token)
        );
        await stop.CancelAsync();
        await listening;
        return status;
    }

    private static Task PrintResultsAsync(ResultSubscriber subscriber, long left, bool asJson, CancellationTokenSource stop) =>
        subscriber.RunAsync(
            (result, json) =>
            {
                if (left-- > 0)
                {
                    Console.WriteLine(asJson ? json.ReplaceLineEndings(" ") : ResultLine.Format(result, withInstrument: true));
                }

                // A moment's grace lets the client acknowledge this message before it is closed.
                if (left == 0)
                {
                    stop.CancelAfter(TimeSpan.FromMilliseconds(50));
                }
            },
            stop.Token
        );
}
