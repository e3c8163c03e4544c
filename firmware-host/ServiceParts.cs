using Nmr.Edge.Host.Remote;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Host.Updating;
using Nmr.Edge.Host.Upkeep;

namespace Nmr.Edge.Host;

/// <summary>Every part of the service, in the order in which they start.</summary>
internal static class ServiceParts
{
    public static IReadOnlyList<ServicePart> All { get; } =
    [
        AlarmLog.Part,
        StorageKeeper.Part,
        ClockKeeper.Part,
        CommandPart.Part,
        QualityPart.Part,
        SparkplugPart.Part,
        WebPart.Part,
        Updater.Part,
        SystemdNotices.Part,
    ];
}
