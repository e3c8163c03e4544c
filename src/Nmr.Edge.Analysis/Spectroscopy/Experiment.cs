using System.Text.RegularExpressions;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>What the names of a file's solvent and pulse program say about its spectrum.</summary>
internal static partial class Experiment
{
    /// <summary>The residual lines of deuterated solvents, in ppm from TMS. Water's moves with the temperature, and is of no use.</summary>
    private static readonly (string[] Names, double Proton, double Carbon)[] Solvents =
    [
        (["cdcl3", "chloroform"], 7.26, 77.16),
        (["dmso", "dimethylsul"], 2.50, 39.52),
        (["meod", "cd3od", "methanol"], 3.31, 49.00),
        (["acetone", "cd3cocd3"], 2.05, 29.84),
        (["cd3cn", "acetonitrile"], 1.94, 118.26),
        (["c6d6", "benzene"], 7.16, 128.06),
        (["cd2cl2", "dichloromethane"], 5.32, 53.84),
    ];

    public static bool IsProton(this NmrConditions conditions) => conditions.Nucleus is null or "1H";

    public static bool IsInHeavyWater(this NmrConditions conditions) => HeavyWater().IsMatch(conditions.Solvent ?? "");

    public static double? SolventShift(this NmrConditions conditions)
    {
        var name = string.Concat((conditions.Solvent ?? "").Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();
        return Array.Find(Solvents, solvent => solvent.Names.Any(known => name.StartsWith(known, StringComparison.Ordinal))) switch
        {
            { Names: null } => null,
            var solvent => conditions.IsProton() ? solvent.Proton
            : conditions.Nucleus == "13C" ? solvent.Carbon
            : null,
        };
    }

    public static bool SuppressesSolvent(this NmrConditions conditions) => Suppression().IsMatch(conditions.PulseProgram ?? "");

    /// <summary>
    /// Edited, inverted and difference spectra do. Other nuclei than protons are edited so often that only a plain pulse rules it out.
    /// </summary>
    public static bool MayPointDown(this NmrConditions conditions) =>
        Signed().IsMatch(conditions.PulseProgram ?? "") || !(conditions.IsProton() || PlainPulse().IsMatch(conditions.PulseProgram ?? ""));

    [GeneratedRegex("d2o|deuterium.?oxide", RegexOptions.IgnoreCase)]
    private static partial Regex HeavyWater();

    [GeneratedRegex(@"pr(1d|\d*$|\.)|presat|esgp|3919|wet|wg|watergate", RegexOptions.IgnoreCase)]
    private static partial Regex Suppression();

    [GeneratedRegex(@"dept|apt(?!i)|jmod|inept|pendant|diff|^std|^sel|t1ir|invers|logsy|cidnp|dnp", RegexOptions.IgnoreCase)]
    private static partial Regex Signed();

    [GeneratedRegex("^zg", RegexOptions.IgnoreCase)]
    private static partial Regex PlainPulse();
}
