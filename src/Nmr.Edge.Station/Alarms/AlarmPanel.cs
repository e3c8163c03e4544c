using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Alarms;

/// <summary>The alarms that stand now. Each watcher says what it sees, and an alarm clears when none sees it. Any thread may use it.</summary>
public sealed class AlarmPanel(string instrument, TimeProvider time)
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Flag[]> _seen = [];
    private readonly OrderedDictionary<string, Alarm> _active = [];

    /// <summary>Raised for each change, in order, under the panel's lock. A handler must not block.</summary>
    public event Action<Alarm>? Changed;

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<Alarm> Active
    {
        get
        {
            lock (_gate)
            {
                return [.. _active.Values];
            }
        }
    }

    /// <summary>Replaces all that this watcher said before. A flag that invalidates makes a blocking alarm.</summary>
    public void Report(string watcher, params IEnumerable<Flag> causes)
    {
        lock (_gate)
        {
            _seen[watcher] = [.. causes];
            var standing = _seen.Values.SelectMany(flags => flags).DistinctBy(flag => flag.Name).ToList();
            var now = time.GetUtcNow();
            foreach (var gone in _active.Values.Where(alarm => !standing.Exists(flag => flag.Name == alarm.Name)).ToList())
            {
                _active.Remove(gone.Name);
                Changed?.Invoke(gone with { State = AlarmState.Cleared, Time = now });
            }

            foreach (var cause in standing.Where(flag => !_active.ContainsKey(flag.Name)))
            {
                Show(
                    new Alarm
                    {
                        Instrument = instrument,
                        Name = cause.Name,
                        State = AlarmState.Raised,
                        Blocking = cause.Invalidates,
                        Message = cause.Message,
                        Time = now,
                        Since = now,
                    }
                );
            }
        }
    }

    /// <summary>Notes that someone has seen an alarm. It stands until its cause has gone.</summary>
    /// <returns>False if no such alarm stands.</returns>
    public bool Acknowledge(string name, string by)
    {
        lock (_gate)
        {
            if (_active.TryGetValue(name, out var alarm) && alarm.State == AlarmState.Raised)
            {
                Show(alarm with { State = AlarmState.Acknowledged, Time = time.GetUtcNow(), AcknowledgedBy = by });
            }

            return alarm is not null;
        }
    }

    /// <summary>An alarm about something that is over has no cause that could go away, so its acknowledgement clears it.</summary>
    /// <param name="name">The alarm's, and its watcher's.</param>
    internal void ClearOnceSeen(string name)
    {
        if (Active.Any(alarm => alarm.Name == name && alarm.State == AlarmState.Acknowledged))
        {
            Report(name);
        }
    }

    private void Show(Alarm alarm)
    {
        _active[alarm.Name] = alarm;
        Changed?.Invoke(alarm);
    }
}
