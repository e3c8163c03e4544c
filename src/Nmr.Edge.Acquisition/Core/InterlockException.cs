using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>The instrument could not, or would not, do what was asked. It is safe, and may be asked again.</summary>
public sealed class InterlockException(Flag cause) : Exception(cause.Message)
{
    public Flag Cause => cause;

    /// <summary>What was asked makes no sense on this instrument.</summary>
    internal static InterlockException Misuse(string problem) => new(Flag.Invalid("wrong-request", problem));
}
