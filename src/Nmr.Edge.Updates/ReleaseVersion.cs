using System.Globalization;
using System.Text.RegularExpressions;

namespace Nmr.Edge.Updates;

/// <summary>A version such as 1.4.0 or 1.5.0-rc.2, ordered as Semantic Versioning orders them.</summary>
internal static partial class ReleaseVersion
{
    public static bool IsValid(string version) => Pattern().IsMatch(version);

    public static int Compare(string left, string right)
    {
        var (a, b) = (Pattern().Match(left), Pattern().Match(right));
        var (leftLabel, rightLabel) = (a.Groups["label"].Value, b.Groups["label"].Value);
        return CompareParts(a.Groups["core"].Value, b.Groups["core"].Value) is not 0 and var order ? order
            : leftLabel.Length == 0 || rightLabel.Length == 0 ? rightLabel.Length.CompareTo(leftLabel.Length)
            : CompareParts(leftLabel, rightLabel);
    }

    private static int CompareParts(string left, string right)
    {
        var (a, b) = (left.Split('.'), right.Split('.'));
        return a.Zip(b, ComparePart).FirstOrDefault(order => order != 0, a.Length.CompareTo(b.Length));
    }

    private static int ComparePart(string left, string right) =>
        (Number(left), Number(right)) switch
        {
            ({ } a, { } b) => a.CompareTo(b),
            (not null, null) => -1,
            (null, not null) => 1,
            _ => string.CompareOrdinal(left, right),
        };

    private static long? Number(string part) =>
        long.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    [GeneratedRegex(@"\A(?<core>[0-9]{1,9}\.[0-9]{1,9}\.[0-9]{1,9})(-(?<label>[0-9A-Za-z.-]{1,64}))?(\+[0-9A-Za-z.-]{1,64})?\z")]
    private static partial Regex Pattern();
}
