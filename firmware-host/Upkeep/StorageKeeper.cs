using Nmr.Edge.Host.Service;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Upkeep;

/// <summary>Applies retention, holds the line while there is no room, and has a damaged journal repaired by a restart.</summary>
internal sealed partial class StorageKeeper : BackgroundService, IHostedLifecycleService
{
    private const string Full = "disk-full",
        Repaired = "journal-damaged";

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1),
        LowLingers = TimeSpan.FromHours(1);

    private readonly OpenStation _station;
    private readonly Retention _retention;
    private readonly CancellationTokenSource _stopping = new();
    private (long Count, long At) _dropped;

    /// <summary>Whether the result in hand has found the disk full already. Only the cycle's thread uses it.</summary>
    private bool _waiting;

    private StorageKeeper(OpenStation station, RetentionPolicy policy)
    {
        (_station, _retention) = (station, new Retention(station.Journal, policy, TimeProvider.System));
        station.Journal.WaitForRoom = WaitForRoom;
        station.Cycle.Stored += _ =>
        {
            if (_waiting)
            {
                _waiting = false;
                Alarms.Report(nameof(WaitForRoom));
            }
        };
        if (station.Journal.Recovery is { } recovery)
        {
            Alarms.Report(Repaired, Flag.Warning(Repaired, recovery));
        }
    }

    public static ServicePart Part { get; } = new(StorageSettings.All, [], values =>
        {
            var policy = StorageSettings.Read(values);
            return station => new StorageKeeper(station, policy);
        });

    private AlarmPanel Alarms => _station.Cycle.Alarms;

    private Flag FullDisk =>
        Flag.Invalid(Full, $"The disk that holds {_station.Journal.Folder} is full, so the line is paused. It goes on when there is room.");

    /// <summary>Comes before the cycle is asked to stop, which may be waiting in <see cref="WaitForRoom"/>.</summary>
    public Task StoppingAsync(CancellationToken cancellationToken) => _stopping.CancelAsync();

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Dispose()
    {
        _stopping.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        while (!_station.Journal.IsDamaged)
        {
            Tidy(stoppingToken);
            Alarms.ClearOnceSeen(Repaired);
            await timer.WaitForNextTickAsync(stoppingToken);
        }

        LogDamaged(_station.Logger);
        await _station.RestartAsync(Repaired, stoppingToken);
    }

    [LoggerMessage(LogLevel.Error, "The journal is damaged. The service stops, and repairs it as it starts again.")]
    private static partial void LogDamaged(ILogger logger);

    private void Tidy(CancellationToken cancellation)
    {
        List<Flag> causes = [];
        try
        {
            if (!_retention.Tidy(cancellation))
            {
                causes.Add(
                    _retention.IsOverSize
                        ? Flag.Invalid(
                            "journal-full",
                            "The journal is at its size limit with nothing left that may be dropped, so the line is paused. Let a broker take the results, or raise journal_size."
                        )
                        : FullDisk
                );
            }
        }
        catch (Exception error) when (error is JournalException or IOException or UnauthorizedAccessException)
        {
            causes.Add(Flag.Warning("journal-fault", $"The journal cannot be tidied. {error.Message}"));
        }

        if (_retention.DroppedForRoom != _dropped.Count)
        {
            _dropped = (_retention.DroppedForRoom, TimeProvider.System.GetTimestamp());
        }

        if (_dropped.Count > 0 && TimeProvider.System.GetElapsedTime(_dropped.At) < LowLingers)
        {
            causes.Add(
                Flag.Warning(
                    "disk-low",
                    "The disk is nearly full, so the oldest raw signals, and then delivered results, are being dropped."
                )
            );
        }

        Action<string> steer = causes.Exists(cause => cause.Invalidates) ? _station.Cycle.Control.Hold : _station.Cycle.Control.Release;
        steer(Full);
        Alarms.Report(nameof(StorageKeeper), causes);
    }

    /// <summary>The measured sample stays in the magnet, and its result in memory, until the result is stored.</summary>
    private void WaitForRoom()
    {
        if (_waiting)
        {
            Alarms.Report(nameof(WaitForRoom), FullDisk);
            _station.Cycle.Control.Beat();
            _stopping.Token.WaitHandle.WaitOne(Period);
            _stopping.Token.ThrowIfCancellationRequested();
        }

        _waiting = true;
        _retention.MakeWayForTheLog();
    }
}
