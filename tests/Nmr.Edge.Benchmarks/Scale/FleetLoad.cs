using System.Diagnostics;
using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Messaging;
using Nmr.Edge.Sim;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Storage;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks.Scale;

/// <summary>A hundred simulated instruments feed one Mosquitto, which has the shipped rules and TLS, and mosquitto_sub counts what arrives.</summary>
/// <remarks>
/// Each has its own simulator, journal, login and connection, but all share this process. The simulators set the first rate, so the
/// instruments then replay their journals as fast as the broker acknowledges.
/// </remarks>
internal static class FleetLoad
{
    private const int Instruments = 100,
        Samples = 10,
        Replays = 20;

    public static async Task<int> RunAsync()
    {
        using var scratch = new Scratch();
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(110));
        string[] names = [.. Enumerable.Range(1, Instruments).Select(number => $"line-{number}")];
        using var broker = await PlantBroker.StartAsync(scratch, needsCertificates: false, names);
        using var subscriber = await Mosquitto.SubscribeAsync(
            broker.Port,
            "nmr-edge/+/result",
            [.. broker.Login("viewer"), "-c", "-i", "historian"]
        );
        var fleet = names.Select((name, i) => new Instrument(name, i, scratch[name], broker, stop.Token)).ToList();
        await Expect.Eventually(() => fleet.TrueForAll(instrument => instrument.Publisher.IsConnected));

        var live = await TimeAsync("Measuring", Instruments * Samples, () =>
            Task.Factory.StartNew(MeasureInTurn, TaskCreationOptions.LongRunning)
        );
        var all = await TimeAsync(
            "Replaying",
            Instruments * Samples * Replays,
            () => Task.WhenAll(fleet.Select(instrument => instrument.ReplayAsync(Replays))),
            live
        );

        var whole = fleet.Count(instrument =>
            subscriber
                .Payloads($"nmr-edge/{instrument.Name}/result")
                .SequenceEqual(
                    Enumerable.Repeat(Journal.Read(scratch[instrument.Name]).ToList(), 1 + Replays).SelectMany(results => results)
                )
        );
        Console.WriteLine(
            $"The subscriber has every result, in order and once for each sending, of {whole} of {Instruments} instruments: {all} messages."
        );
        Console.WriteLine(
            $"A result has {Journal.Read(scratch[names[0]]).Average(json => json.Length):F0} bytes, and telemetry {fleet[0].Monitor.Telemetry.ToJson().Length}."
        );
        await stop.CancelAsync();
        await Task.WhenAll(fleet.Select(instrument => instrument.DisposeAsync().AsTask()));
        return whole == Instruments ? 0 : 1;

        // One thread for all the simulators leaves a processor to the clients and the broker.
        void MeasureInTurn()
        {
            for (var round = 0; round < Samples; round++)
            {
                fleet.ForEach(instrument => instrument.Measure());
            }
        }

        async Task<int> TimeAsync(string phase, int count, Func<Task> work, int before = 0)
        {
            var (clock, used) = (Stopwatch.StartNew(), broker.ProcessorTime);
            await work();
            await subscriber.Until(process =>
                process.Lines.Count(line => line.StartsWith("message ", StringComparison.Ordinal)) >= before + count
            );
            Console.WriteLine(
                $"{phase}: {count} results in {clock.Elapsed.TotalSeconds:F1} s, {count / clock.Elapsed.TotalSeconds:F0} a second. "
                    + $"The broker used {(broker.ProcessorTime - used).TotalMicroseconds / count:F0} µs of processor for each."
            );
            return before + count;
        }
    }

    private sealed class Instrument : IAsyncDisposable
    {
        private readonly InstrumentCore _core;
        private readonly Journal _journal;
        private readonly MeasuringCycle _cycle;
        private readonly CommandDesk _desk;
        private readonly CancellationToken _stopping;
        private readonly Task _publishing;

        public Instrument(string name, int seed, string folder, PlantBroker broker, CancellationToken stopping)
        {
            var (time, method) = (TimeProvider.System, Method.Load("oilseed", folder));
            (Name, _stopping, _journal) = (name, stopping, new Journal(folder));
            var (rig, probe) = (
                new SimulatedInstrument(new SimulatorOptions { Speed = double.PositiveInfinity, Seed = seed }),
                new ProbeSettings()
            );
            _core = new InstrumentCore(rig.Connect, new CoreSettings());
            var source = new InstrumentSource(
                method,
                _core,
                probe,
                new TuningFile(folder, probe, simulated: true),
                new TuningPolicy { Automatic = false },
                new AlarmPanel(name, time)
            )
            {
                Simulated = true,
            };
            _cycle = new MeasuringCycle(name, method, source, _journal, time);
            (Monitor, _desk) = (
                new StationMonitor(name, simulated: true, _cycle, folder, time),
                new CommandDesk(name, _journal, [Caller.Mqtt], time)
            );
            var login = new BrokerLogin
            {
                User = name,
                Password = PlantBroker.PasswordOf(name),
                Authorities = [broker.Authority.Certificate],
            };
            Publisher = new ResultPublisher(
                new BrokerAddress("127.0.0.1", broker.Port, Tls: true) { Login = login },
                name,
                _journal.Outbox,
                time,
                NullLogger.Instance
            )
                .With(Monitor, TimeSpan.FromSeconds(5))
                .With(_desk, folder);
            _publishing = Publisher.RunAsync(stopping);
        }

        public string Name { get; }

        public StationMonitor Monitor { get; }

        public ResultPublisher Publisher { get; }

        public void Measure() => _cycle.RunOnce(_stopping);

        public async Task ReplayAsync(int times)
        {
            for (var i = 0; i < times; i++)
            {
                var command = Encoding.UTF8.GetBytes($$"""{"id": "{{i}}", "command": "replay", "from": 1}""");
                if (
                    await _desk.HandleAsync(command, new Caller("load", Caller.Mqtt, Role.Operator), retained: false, _stopping) is
                    { Ok: false } reply
                )
                {
                    throw new InvalidOperationException(reply.Message);
                }
            }
        }

        public async ValueTask DisposeAsync()
        {
            await _publishing;
            Monitor.Dispose();
            _journal.Dispose();
            _core.Dispose();
        }
    }
}
