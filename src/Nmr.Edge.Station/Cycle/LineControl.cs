using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Cycle;

/// <summary>How other threads steer the measuring cycle. It takes effect between samples, so no sample is ever cut short.</summary>
public sealed class LineControl(TimeProvider time)
{
    /// <summary>The reason for a hold that an operator asked for. Only that one yields to <see cref="MeasureOnce"/>.</summary>
    public const string Paused = "paused";

    /// <summary>Far longer than analysing and storing a sample takes.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(90);

    private readonly object _gate = new();
    private readonly SortedSet<string> _holds = [];
    private readonly Queue<Action<CancellationToken>> _work = [];

    /// <summary>The samples that operators have asked for, in order. Null stands for one of which nothing was said.</summary>
    private readonly List<Label?> _orders = [];
    private (long At, TimeSpan Allowed) _beat = (time.GetTimestamp(), Grace);

    /// <summary>Raised when a hold comes or goes, on the thread that changed it.</summary>
    public event Action? Changed;

    /// <summary>Why the line takes no samples. Empty while it runs.</summary>
    public IReadOnlyList<string> Holds => Locked<string[]>(() => [.. _holds]);

    /// <summary>Whether the cycle has come round in time. A cycle that waits, or is held, is alive.</summary>
    public bool IsAlive => Locked(() => time.GetElapsedTime(_beat.At) < _beat.Allowed);

    internal bool MayMeasure => Locked(() => _holds.Count == 0 || (_orders.Count > 0 && _holds.SetEquals([Paused])));

    /// <summary>Whether an operator has asked for the next sample, and what was said of it.</summary>
    internal (bool Stands, Label? Label) NextOrder => Locked(() => (_orders.Count > 0, _orders.FirstOrDefault()));

    /// <summary>Takes no more samples until each reason has been released.</summary>
    public void Hold(string reason) => Change(() => _holds.Add(reason));

    public void Release(string reason) =>
        Change(() =>
        {
            if (reason == Paused && _orders.TrueForAll(order => order is null))
            {
                _orders.Clear();
            }

            return _holds.Remove(reason);
        });

    /// <summary>Lets one more sample through a pause.</summary>
    /// <returns>How many are now to come, with this one.</returns>
    public int MeasureOnce() => Locked(() => _holds.Contains(Paused) ? Order(null) : 0);

    /// <summary>Runs the work on the cycle's thread before the next sample, whether or not the line is held.</summary>
    /// <param name="work">Its token is cancelled when the service stops. What it throws goes to the task.</param>
    /// <returns>A task that never ends if the cycle has ended, so wait on it with a token.</returns>
    public Task<T> BetweenSamples<T>(Func<CancellationToken, T> work)
    {
        TaskCompletionSource<T> done = new(TaskCreationOptions.RunContinuationsAsynchronously);
        Change(() =>
        {
            _work.Enqueue(cancellation =>
            {
                try
                {
                    done.SetResult(work(cancellation));
                }
                catch (Exception error) when (error is not OutOfMemoryException)
                {
                    done.SetException(error);
                }
            });
            return false;
        });
        return done.Task;
    }

    /// <summary>Says that the cycle is alive, and about to do something that may take this long.</summary>
    public void Beat(TimeSpan expected = default) => Locked(() => _beat = (time.GetTimestamp(), expected + Grace));

    internal void DoWork(CancellationToken cancellation)
    {
        while (Locked(() => _work.TryDequeue(out var next) ? next : null) is { } work)
        {
            work(cancellation);
            Beat();
        }
    }

    /// <inheritdoc cref="MeasureOnce" path="/returns"/>
    internal int Order(Label? label) =>
        Locked(() =>
        {
            _orders.Add(label);
            Monitor.PulseAll(_gate);
            return _orders.Count;
        });

    internal void CountOrder() => Locked(() => _orders.Count > 0 && _orders.Remove(_orders[0]));

    /// <summary>Sleeps, unless there is something to do or until there is.</summary>
    /// <param name="due">Whether the sampler has a sample.</param>
    internal void Rest(TimeSpan longest, bool due) =>
        Locked(() =>
            _work.Count > 0 || (MayMeasure && (due || _orders.Count > 0)) || longest <= TimeSpan.Zero || Monitor.Wait(_gate, longest)
        );

    private void Change(Func<bool> change)
    {
        var changed = Locked(() =>
        {
            Monitor.PulseAll(_gate);
            return change();
        });
        if (changed)
        {
            Changed?.Invoke();
        }
    }

    private T Locked<T>(Func<T> work)
    {
        lock (_gate)
        {
            return work();
        }
    }
}
