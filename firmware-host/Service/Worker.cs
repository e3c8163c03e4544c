using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Cli.Operator;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Hardware;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Service;

/// <summary>Runs the measuring cycle on a thread of its own, and prints each result.</summary>
internal sealed partial class Worker(ServiceSettings settings, MeasuringCycle cycle, CoreLink core, Delivery delivery, ILogger logger)
    : BackgroundService
{
    /// <summary>How long to wait for a broker after the last of <c>--samples</c>, and in all after a signal.</summary>
    private static readonly TimeSpan FinishPatience = TimeSpan.FromSeconds(10),
        StopPatience = TimeSpan.FromSeconds(1);

    /// <summary>Raised when there is nothing more to do, for whatever reason.</summary>
    public event Action? Finished;

    /// <summary>A sentence on the state in which a stop leaves the instrument, or none.</summary>
    public required string SafeState { get; init; }

    public int Status { get; private set; } = ExitStatus.Done;

    public void Restart()
    {
        Status = ExitStatus.Restart;
        Finished?.Invoke();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            cycle.Stored += Print;
            cycle.Stored += delivery.Mirror;
            await Task.Factory.StartNew(
                () => Measure(stoppingToken),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            using var brief = new CancellationTokenSource();
            using var onStop = stoppingToken.Register(() => brief.CancelAfter(StopPatience));
            await delivery.DrainAsync(FinishPatience, brief.Token);
        }
        catch (JournalException error)
        {
            Fail(error);
        }
        finally
        {
            Finished?.Invoke();
        }
    }

    private void Measure(CancellationToken stopping)
    {
        try
        {
            for (long done = 0; done < (settings.Samples ?? long.MaxValue); done++)
            {
                stopping.ThrowIfCancellationRequested();
                cycle.RunOnce(stopping);
            }
        }
        catch (OperationCanceledException)
        {
            core.Dispose();
            var state = core.Health.Failure is null ? SafeState : "The instrument did not answer, so check that its outputs are off.";
            var detail = $" {state}".TrimEnd();
            LogStopped(logger, detail);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            Fail(error);
        }
        finally
        {
            core.Dispose();
        }
    }

    private void Print(Result result) => Console.WriteLine(settings.Json ? result.ToJson() : ResultLine.Format(result));

    private void Fail(Exception error)
    {
        Status = error is JournalException { IsDamage: true } ? ExitStatus.Restart : ExitStatus.Failed;
        LogFailed(
            logger,
            error is BoardException or JournalException or IOException ? error.Message : $"This is a fault in nmr-edge: {error}"
        );
    }

    [LoggerMessage(LogLevel.Information, "Stopped.{Detail}")]
    private static partial void LogStopped(ILogger logger, string detail);

    [LoggerMessage(LogLevel.Error, "The line has stopped. {Reason}")]
    private static partial void LogFailed(ILogger logger, string reason);
}
