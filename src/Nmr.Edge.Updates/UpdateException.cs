namespace Nmr.Edge.Updates;

/// <summary>A bundle, a key or a step of an update was refused. The message names the cause and the mend.</summary>
public sealed class UpdateException(string message, Exception? cause = null) : Exception(message, cause);
