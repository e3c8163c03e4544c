using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats.Prospa;

/// <summary>The <c>name = value</c> file that Prospa saves beside its text exports, which name no unit themselves.</summary>
internal static class ParameterFile
{
    private static readonly double[] Units = [1, 1e3, 1e6];

    /// <summary>The unit in which the times agree with the stored echo time (µs) or longest delay (ms), if there is one.</summary>
    public static double? UnitsPerSecond(string dataPath, double[] times)
    {
        string[] places = [Path.ChangeExtension(dataPath, ".par"), Path.Join(Path.GetDirectoryName(dataPath), "acqu.par")];
        if (times.Length < 2 || places.FirstOrDefault(File.Exists) is not { } path)
        {
            return null;
        }

        var step = (times[^1] - times[0]) / (times.Length - 1);
        foreach (var line in InputFile.Load(path).Text.Split('\n'))
        {
            if (
                line.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var text]
                && NumberText.TryParse(text.TrimEnd('d'), decimalComma: false, out var value)
            )
            {
                var ratio = name switch
                {
                    "echoTime" => step / (value / 1e6),
                    "tMax" or "maxDelay" or "maxTau" => times.Max() / (value / 1e3),
                    _ => 0,
                };
                if (Array.FindIndex(Units, unit => Math.Abs(ratio / unit - 1) < 0.02) is >= 0 and var found)
                {
                    return Units[found];
                }
            }
        }

        return null;
    }
}
