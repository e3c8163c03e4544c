using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

/// <summary>How keen a model's outlier screen is. Training stores it, and a prediction may override it.</summary>
internal static class OutlierLimitSetting
{
    public static Setting Limit { get; } =
        new(
            "outlier-limit",
            "PERCENT",
            $"The share of good samples that T² and Q each let through, {UsualLimits.Range}. Default: the model's own, or 99."
        );

    public static double? Read(Study study) =>
        study.Values.Number(Limit, UsualLimits.LeastPercent, UsualLimits.MostPercent, UsualLimits.Range);
}
