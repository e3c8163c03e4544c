namespace Nmr.Edge.Station.Samples;

/// <summary>What can be seen of a file without reading it. The name is its path within the inbox.</summary>
internal readonly record struct FileState(string Name, long Size, long Modified);

/// <summary>A file as it was when it was read. Its name and hash together identify a measurement.</summary>
internal sealed record InboxFile(FileState State, string? Sha256);
