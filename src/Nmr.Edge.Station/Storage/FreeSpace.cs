namespace Nmr.Edge.Station.Storage;

internal static class FreeSpace
{
    /// <summary>The bytes that an ordinary user may still write there, or null if the system does not say.</summary>
    public static long? Of(string? folder) => DriveOf(folder)?.AvailableFreeSpace;

    public static DriveInfo? DriveOf(string? folder)
    {
        try
        {
            return new DriveInfo(Path.GetFullPath(folder ?? ".")) is { TotalSize: > 0 } drive ? drive : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }
}
