namespace Nmr.Edge.Host.Service;

/// <summary>Every part of the service, in the order in which they start.</summary>
internal static class ServiceParts
{
    public static IReadOnlyList<ServicePart> All { get; } = [AlarmLog.Part];
}
