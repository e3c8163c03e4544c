using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Msp;

/// <summary>Writes MSP in the plainest dialect: the name first, the count last, and one pair a line.</summary>
internal static class MspWriter
{
    /// <summary>Dialects disagree on the unit of "RT", so a scan's time has a key that states it.</summary>
    public const string TimeKey = "Scan_time_s";

    public static void Write(TextWriter output, MassRun run)
    {
        foreach (var (index, scan) in run.Scans.Index())
        {
            output.WriteLine($"Name: {OneLine(scan.Name ?? (run.Scans.Count == 1 ? run.Name : null) ?? $"{run.Name} scan {index + 1}")}");
            foreach (var (key, values) in scan.Properties)
            {
                foreach (var value in values.Split('\n'))
                {
                    output.WriteLine($"{OneLine(key).Replace(':', '_')}: {OneLine(value)}");
                }
            }

            if (scan.Time is { } time)
            {
                output.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{TimeKey}: {time}"));
            }

            output.WriteLine($"Num Peaks: {scan.Count}");
            for (var i = 0; i < scan.Count; i++)
            {
                output.WriteLine($"{Shortest(scan.Masses.Span[i])} {scan.Intensities.Span[i].ToString(CultureInfo.InvariantCulture)}");
            }

            output.WriteLine();
        }
    }

    /// <summary>A mass that was stored in single precision is 27.95, not 27.950000762939453.</summary>
    private static string Shortest(double mass) =>
        (float)mass == mass ? ((float)mass).ToString(CultureInfo.InvariantCulture) : mass.ToString(CultureInfo.InvariantCulture);

    private static string OneLine(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)).Trim();
}
