namespace Nmr.Edge.Station.Storage;

/// <summary>The journal cannot be opened, read or written.</summary>
public sealed class JournalException(string message, Exception? cause = null) : Exception(message, cause);
