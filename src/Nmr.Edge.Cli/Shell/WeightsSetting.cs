using Nmr.Edge.Analysis.Metrology;

namespace Nmr.Edge.Cli.Shell;

/// <summary><c>--weights</c>, for every command that fits a calibration line.</summary>
internal static class WeightsSetting
{
    public static Setting Weights { get; } =
        new("weights", string.Join('|', Weightings.Names), "The standards' weights in the line. auto tests whether their scatter grows.");

    public static Weighting? Read(SettingValues values) => values.Value(Weights, Weightings.Parse, "none, 1/x, 1/x2 or auto");
}
