using System.Runtime.InteropServices;

namespace Nmr.Edge.Station.Timekeeping;

public static class KernelClock
{
    private const int TimeError = 5;

    /// <summary>Whether NTP or PTP has told the kernel that its clock is right. Setting the clock by hand takes that back.</summary>
    /// <remarks>A zeroed <c>struct timex</c> only reads.</remarks>
    public static bool IsSynchronised() => OperatingSystem.IsLinux() && adjtimex(new byte[256]) is >= 0 and not TimeError;

    [DllImport("libc")]
    private static extern int adjtimex([In, Out] byte[] timex);
}
