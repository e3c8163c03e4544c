using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Inbox;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Messaging.Tests;

/// <summary>A station called line-3 that measures files on demand, and the log of whatever a test runs beside it.</summary>
internal sealed class Bench : IAsyncDisposable, ILogger
{
    private readonly CancellationTokenSource _stop = new(TimeSpan.FromMinutes(2));
    private readonly ConcurrentQueue<string> _log = new();
    private readonly List<Task> _running = [];

    public Bench()
    {
        Journal = new Journal(Scratch["data"]);
        var inbox = new InboxSource(
            new InboxOptions { Folder = Scratch.Folder("in"), Settle = TimeSpan.Zero },
            Journal,
            TimeProvider.System,
            this
        );
        Cycle = new MeasuringCycle("line-3", Method.Load("relaxation", Scratch["data"]), inbox, Journal, TimeProvider.System);
    }

    public Scratch Scratch { get; } = new();

    public Journal Journal { get; }

    public MeasuringCycle Cycle { get; }

    public Result Measure(string? file = null)
    {
        Scratch.Write($"in/{Journal.LastSeq}.csv", file ?? Synthetic.DecayCsv(0.08));
        return Cycle.RunOnce(_stop.Token);
    }

    public ResultPublisher Publisher(BrokerAddress broker) => new(broker, "line-3", Journal.Outbox, TimeProvider.System, this);

    public void Run(Func<CancellationToken, Task> work) => _running.Add(work(_stop.Token));

    public async Task StopAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(_running);
    }

    public Task Logged(string text) =>
        Expect.Eventually(() => _log.Any(line => line.Contains(text, StringComparison.Ordinal)), () => string.Join('\n', _log));

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _stop.Dispose();
        Journal.Dispose();
        Scratch.Dispose();
    }

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => _log.Enqueue(formatter(state, exception));
}
