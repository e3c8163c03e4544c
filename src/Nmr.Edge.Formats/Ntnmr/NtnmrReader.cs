using System.Globalization;
using System.Text.RegularExpressions;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Ntnmr;

/// <summary>NTNMR's text export: a path, a point count, then raw rows of Real, Imag and usec.</summary>
/// <remarks>The time column counts dwells and skips the gaps between echoes, so it is never used.</remarks>
internal static partial class NtnmrReader
{
    public static EchoTrain? TryRead(Table table, ReadOptions options)
    {
        var names = table.Header?.Select(name => name.ToLowerInvariant()).ToList() ?? [];
        var count =
            table.Preamble.Count > 1 && PointCount().Match(table.Preamble[^2]) is { Success: true } match
                ? int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
                : (int?)null;
        if (names is not ["real", "imag", "usec"] && (count is null || !names.Order().SequenceEqual(["imag", "real", "usec"])))
        {
            return null;
        }

        if (count > table.Rows)
        {
            throw new InputException(
                table.Source,
                table.LineOf(table.Rows - 1),
                $"the file is cut short: it ends after {table.Rows} of its {count} points."
            );
        }

        // Reading the time column too finds a last row that stops in mid-number.
        var columns = Enumerable.Range(0, 3).ToDictionary(i => names[i], table.Numbers);
        var width = options.EchoPoints ?? EchoWindows.WidthFromPadding(columns["real"], columns["imag"]);
        if (options.EchoTime is null || width is null)
        {
            throw new InputException(
                table.Source,
                (options.EchoTime, width) switch
                {
                    (null, null) =>
                        "an NTNMR export stores no echo time or echo length. Give both, such as --echo-time 200us --echo-points 32.",
                    (null, _) => "an NTNMR export stores no echo time. Give it with --echo-time, such as --echo-time 200us.",
                    _ => "no zeros pad the echoes, so I cannot tell their length. Give it with --echo-points, such as --echo-points 32.",
                }
            );
        }

        return EchoWindows.Cut(table.Source, columns["real"], columns["imag"], width.Value, storedEchoTime: null, options);
    }

    [GeneratedRegex(@"^[\p{L}\s:=#""]*([0-9]{1,9})[\p{L}\s,;""]*$")]
    private static partial Regex PointCount();
}
