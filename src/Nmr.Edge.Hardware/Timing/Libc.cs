using System.Runtime.InteropServices;

namespace Nmr.Edge.Hardware.Timing;

/// <summary>The Linux calls for real-time work that .NET does not wrap. Process 0 means the calling thread.</summary>
internal static partial class Libc
{
    public const int ClockMonotonic = 1,
        AbsoluteTime = 1;

    /// <summary>SCHED_FIFO with SCHED_RESET_ON_FORK, so that threads started from a real-time one are ordinary.</summary>
    public const int FifoNotInherited = 0x4000_0001;

    /// <summary>MCL_CURRENT, MCL_FUTURE and MCL_ONFAULT. Without the last, all that the runtime has mapped would be read in.</summary>
    public const int LockPagesAsUsed = 7;

    [LibraryImport("libc", EntryPoint = "clock_nanosleep")]
    public static partial int Sleep(int clock, int flags, in TimeSpec until, nint remaining);

    [LibraryImport("libc", EntryPoint = "sched_setscheduler", SetLastError = true)]
    public static partial int SetScheduler(int process, int policy, in int priority);

    [LibraryImport("libc", EntryPoint = "sched_getaffinity", SetLastError = true)]
    public static partial int GetAffinity(int process, nuint bytes, Span<byte> mask);

    [LibraryImport("libc", EntryPoint = "sched_setaffinity", SetLastError = true)]
    public static partial int SetAffinity(int process, nuint bytes, ReadOnlySpan<byte> mask);

    [LibraryImport("libc", EntryPoint = "mlockall", SetLastError = true)]
    public static partial int LockMemory(int flags);

    internal readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
