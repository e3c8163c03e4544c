using System.Globalization;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Hardware.Timing;

/// <summary>Asks Linux to keep the calling thread punctual.</summary>
public static class RealTime
{
    /// <summary>Under the kernel's interrupt threads, at 50, which the buses need.</summary>
    public const int Priority = 49;

    private const int MaskBytes = 128;

    /// <summary><c>isolcpus</c> takes these out of the mask that a process inherits, so the mask does not show them.</summary>
    private const string Isolated = "/sys/devices/system/cpu/isolated";

    /// <summary>Takes SCHED_FIFO, locked memory and one processor, each where it may.</summary>
    /// <param name="processor">Null takes the last isolated one or, with none, the last that this process may use.</param>
    public static IReadOnlyList<Finding> Enter(int? processor = null) =>
        OperatingSystem.IsLinux()
            ?
            [
                Outcome(
                    "priority",
                    Libc.SetScheduler(0, Libc.FifoNotInherited, Priority),
                    $"SCHED_FIFO at priority {Priority}",
                    $"Set LimitRTPRIO={Priority} in the systemd unit, or rtprio in /etc/security/limits.conf."
                ),
                Outcome(
                    "locked-memory",
                    Libc.LockMemory(Libc.LockPagesAsUsed),
                    "locked memory",
                    "Set LimitMEMLOCK=infinity in the systemd unit, or memlock in /etc/security/limits.conf."
                ),
                Pin(processor ?? LastOf(File.Exists(Isolated) ? File.ReadAllText(Isolated) : "") ?? LastProcessor()),
            ]
            : [new Finding("priority", Passed: false, "No real-time scheduling: it needs Linux.")];

    /// <summary>The last of a list in the kernel's form, such as <c>1,4-7</c>. Null if it is empty.</summary>
    internal static int? LastOf(string list) =>
        int.TryParse(list.AsSpan(list.LastIndexOfAny([',', '-']) + 1), CultureInfo.InvariantCulture, out var last) ? last : null;

    private static int LastProcessor()
    {
        Span<byte> mask = stackalloc byte[MaskBytes];
        return Libc.GetAffinity(0, MaskBytes, mask) == 0 && mask.LastIndexOfAnyExcept((byte)0) is >= 0 and var last
            ? 8 * last + byte.Log2(mask[last])
            : 0;
    }

    private static Finding Pin(int processor)
    {
        Span<byte> mask = stackalloc byte[MaskBytes];
        if (processor is >= 0 and < 8 * MaskBytes)
        {
            mask[processor / 8] = (byte)(1 << processor % 8);
        }

        return Outcome(
            "processor",
            Libc.SetAffinity(0, MaskBytes, mask),
            $"pinning to processor {processor}",
            "Set processor in [core] to one that this service may use."
        );
    }

    private static Finding Outcome(string check, int status, string what, string mend) =>
        new(check, status == 0, status == 0 ? what : $"No {what}: {Marshal.GetLastPInvokeErrorMessage()}. {mend}");
}
