using System.Diagnostics;
using Microsoft.Extensions.Logging.Abstractions;
using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Messaging;
using Nmr.Edge.Sim;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Storage;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks.Line;

/// <summary>From an oilseed's echoes in hand until a real Mosquitto has acknowledged its result.</summary>
internal static class ResultLatency
{
    private const int Samples = 1000,
        WarmUp = 20;

    public static async Task<int> RunAsync()
    {
        using var data = new Scratch();
        var port = Mosquitto.FreePort();
        using var broker = await Mosquitto.StartAsync(data, port);
        using var journal = new Journal(data.Root);
        using var core = new InstrumentCore(
            new SimulatedInstrument(new SimulatorOptions { Speed = double.PositiveInfinity }).Connect,
            new CoreSettings()
        );
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(110));

        var (method, probe, time) = (Method.Load("oilseed", data.Root), new ProbeSettings(), TimeProvider.System);
        var source = new InstrumentSource(
            method,
            core,
            probe,
            new TuningFile(data.Root, probe, simulated: true),
            new TuningPolicy(),
            new("line", time)
        )
        {
            Simulated = true,
        };
        var cycle = new MeasuringCycle("line", method, source, journal, time);
        var publishing = new ResultPublisher(
            new BrokerAddress("127.0.0.1", port, Tls: false),
            "line",
            journal.Outbox,
            time,
            NullLogger.Instance
        ).RunAsync(stop.Token);

        long measured = 0;
        List<(double Stored, double Acknowledged)> milliseconds = [];
        cycle.Cautions.Add(() =>
        {
            measured = Stopwatch.GetTimestamp();
            return null;
        });
        cycle.Stored += result =>
        {
            var stored = Stopwatch.GetElapsedTime(measured).TotalMilliseconds;
            while (journal.Outbox.Acknowledged < result.Seq && !stop.IsCancellationRequested)
            {
                Thread.Yield();
            }

            milliseconds.Add((stored, Stopwatch.GetElapsedTime(measured).TotalMilliseconds));
        };
        while (milliseconds.Count < WarmUp + Samples)
        {
            cycle.RunOnce(stop.Token);
        }

        await stop.CancelAsync();
        await publishing;
        Print("analysed and stored", sample => sample.Stored);
        Print("acknowledged", sample => sample.Acknowledged);
        return 0;

        void Print(string name, Func<(double Stored, double Acknowledged), double> pick)
        {
            double[] sorted = [.. milliseconds.Skip(WarmUp).Select(pick).Order()];
            Console.WriteLine(
                $"{name,-30} p50 {sorted[Samples / 2]:F2} ms, p99 {sorted[Samples * 99 / 100 - 1]:F2} ms, maximum {sorted[^1]:F2} ms"
            );
        }
    }
}
