namespace Nmr.Edge.Station.Storage;

/// <summary>The journal cannot be opened, read or written.</summary>
public sealed class JournalException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Nothing was changed, and the same call may succeed once there is room.</summary>
    public bool DiskIsFull { get; init; }

    /// <summary>The file is corrupt. The service sets it aside at its next start.</summary>
    public bool IsDamage { get; init; }
}
