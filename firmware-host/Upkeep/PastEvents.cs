using Nmr.Edge.Station.Alarms;

namespace Nmr.Edge.Host.Upkeep;

internal static class PastEvents
{
    /// <summary>An alarm about something that is over has no cause that could go away, so its acknowledgement clears it.</summary>
    /// <param name="name">The alarm's, and its watcher's.</param>
    public static void ClearOnceSeen(this AlarmPanel alarms, string name)
    {
        if (alarms.Active.Any(alarm => alarm.Name == name && alarm.State == AlarmState.Acknowledged))
        {
            alarms.Report(name);
        }
    }
}
