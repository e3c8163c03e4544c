using Nmr.Edge.Formats;

namespace Nmr.Edge.Station.Inbox;

/// <summary>Where another instrument saves its files, and how to read them.</summary>
public sealed record InboxOptions
{
    public required string Folder { get; init; }

    /// <summary>How long a file must stay unchanged to count as complete. One that looks unfinished gets four times this.</summary>
    public TimeSpan Settle { get; init; } = TimeSpan.FromSeconds(3);

    public ReadOptions Reading { get; init; } = new();
}
