using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Plots;

/// <summary>The parts of a method's validation, in words, tables and plots.</summary>
public static class ValidationSections
{
    /// <param name="reference">What the horizontal axis is.</param>
    /// <param name="signal">What the vertical axis is.</param>
    /// <param name="samples">Each standard's name, where it is known.</param>
    public static ReportSection Linearity(
        LineFit line,
        string reference,
        string signal,
        Quantity? prediction = null,
        IReadOnlyList<string?>? samples = null
    )
    {
        var misfit = line.LackOfFit is { } test
            ? $"{Significance(test.IsSignificant)} (F = {test.F:G4} on {test.MisfitDegrees} and {test.PureErrorDegrees} degrees of freedom, p = {test.P:G2})"
            : "not tested: it needs three levels, and repeats";
        var scatter = line.EqualScatter is { } growth
            ? $"{Significance(growth.IsSignificant)} (p = {growth.P:G2})"
            : "not tested: it needs four standards that scatter, and none below zero";
        var isWeighted = line.Weighting != Weighting.None;
        return new ReportSection("Linearity")
        {
            Explanation =
                $"The line is fitted by {(isWeighted ? "weighted" : "ordinary")} least squares. "
                + "Each ± is the half-width of a 95 % interval. "
                + "The lack-of-fit test compares the levels' distance from the line with the scatter of their repeats.",
            Conclusion = $"R² {line.R2:F6} from {line.Lowest:G6} to {line.Highest:G6}. Lack of fit: {misfit}.",
            Facts =
            [
                ("standards", $"{line.Standards.Count}, from {line.Lowest:G6} to {line.Highest:G6}"),
                ("slope", $"{line.Slope.Value:G6} ± {line.Slope.U95:G3}"),
                ("intercept", $"{line.Intercept.Value:G6} ± {line.Intercept.U95:G3}"),
                ("correlation of the two", $"{line.Correlation:F4}"),
                ("R²", $"{line.R2:F6}"),
                ("residual SD", $"{line.ResidualDeviation:G6}{(isWeighted ? " at the lowest standard" : "")}"),
                ("lack of fit", misfit),
                ("growth of the scatter", scatter),
                ("weights", line.Weighting.Name()),
            ],
            Table =
            [
                ["standard", reference, signal, "residual", "read back"],
                .. line.Standards.Select(
                    (point, i) =>
                        new[]
                        {
                            samples?[i] ?? $"{i + 1}",
                            $"{point.Reference:G7}",
                            $"{point.Signal:G7}",
                            $"{line.Residuals[i]:G3}",
                            line.HasSlope ? $"{point.Reference + line.Residuals[i] / line.Slope.Value:G5}" : "",
                        }
                ),
            ],
            Flags = [.. line.Flags],
            Plot = () => MetrologyPlots.Line(line, reference, signal, prediction),
        };
    }

    public static ReportSection Limits(LineFit line)
    {
        var (detection, quantification) = line.HasSlope
            ? ($"{line.DetectionLimit:G4}", $"{line.QuantificationLimit:G4}")
            : ("none", "none");
        return new ReportSection("Limits")
        {
            Explanation =
                "The limits of detection and quantification are 3.3 and 10 residual standard deviations over the slope, in the reference's unit.",
            Conclusion = $"Detection {detection}, quantification {quantification}.",
            Facts = [("limit of detection", detection), ("limit of quantification", quantification)],
        };
    }

    public static ReportSection Trueness(IReadOnlyList<Trueness> materials) =>
        new("Trueness")
        {
            Explanation = "The bias is the mean less the known value. Its interval combines the mean's uncertainty and the known value's.",
            Conclusion = Named(
                "A significant bias",
                materials.Where(each => each.IsSignificant).Select(each => each.Measured.Name),
                "No significant bias."
            ),
            Table =
            [
                ["material", "known", "values", "mean", "bias", "recovery %", "bias is"],
                .. materials.Select(each =>
                    new[]
                    {
                        each.Measured.Name,
                        $"{each.Reference:G7}",
                        $"{each.Measured.Count}",
                        $"{each.Measured.Mean:G6}",
                        $"{each.Bias}".TrimEnd(),
                        $"{each.Recovery:F2}",
                        Significance(each.IsSignificant),
                    }
                ),
            ],
            Flags =
            [
                .. materials
                    .Where(each => each.IsSignificant)
                    .Select(each => Flag.Warning("bias", $"\"{each.Measured.Name}\" has a significant bias.")),
            ],
            Plot = () => MetrologyPlots.Intervals("Trueness", "Bias", [.. materials.Select(each => (each.Measured.Name, each.Bias))]),
        };

    public static ReportSection Precision(PrecisionStudy study)
    {
        return new ReportSection("Precision")
        {
            Explanation =
                "One-way analysis of variance, after ISO 5725. Two results differ by less than the limit, 2.8 standard deviations, 95 % of the time.",
            Conclusion = $"Repeatability SD {study.Repeatability:G4}, reproducibility SD {Optional(study.Reproducibility)}.",
            Facts =
            [
                ("mean", $"{study.All.Mean:G7}"),
                ("repeatability SD", Spread(study.Repeatability)),
                ("reproducibility SD", study.Reproducibility is { } deviation ? Spread(deviation) : "unknown"),
                ("between-group SD", Optional(study.BetweenGroups)),
                ("groups' difference", study.P is { } p ? $"F = {study.F:G4}, p = {p:G2}" : "not tested"),
            ],
            Table =
            [
                ["group", "values", "mean", "SD"],
                .. study
                    .Groups.Append(study.All)
                    .Select(group => new[] { group.Name, $"{group.Count}", $"{group.Mean:G7}", $"{group.Deviation:G4}" }),
            ],
            Flags = [.. study.Flags],
            Plot = () => MetrologyPlots.Precision(study),
        };

        string Spread(double deviation) =>
            $"{deviation:G4} ("
            + (Math.Abs(study.All.Mean) > deviation ? $"{100 * deviation / Math.Abs(study.All.Mean):G3} % of the mean; " : "")
            + $"limit {PrecisionStudy.LimitFactor * deviation:G4})";
    }

    public static ReportSection Robustness(IReadOnlyList<SettingEffect> effects)
    {
        var settings = effects.Where(each => each.IsSignificant == true).Select(each => each.Setting).Distinct().ToList();
        var otherwise = effects[0].IsSignificant is null ? "Not judged: no run was repeated." : "No setting has a significant effect.";
        return new ReportSection("Robustness")
        {
            Explanation = "One setting is changed at a time. Each effect's interval comes from the scatter of all the repeats.",
            Conclusion = Named("A significant effect", settings, otherwise),
            Table =
            [
                ["setting", "level", "against", "mean", "effect", "effect is"],
                .. effects.Select(each =>
                    new[]
                    {
                        each.Setting,
                        each.Level,
                        each.Baseline,
                        $"{each.Mean:G6}",
                        $"{each.Effect}".TrimEnd(),
                        each.IsSignificant is { } significant ? Significance(significant) : "not judged",
                    }
                ),
            ],
            Flags =
            [
                .. settings.Select(setting =>
                    Flag.Warning("sensitive-setting", $"The result depends on \"{setting}\", which must be controlled.")
                ),
            ],
            Plot = () =>
                MetrologyPlots.Intervals(
                    "Robustness",
                    "Effect",
                    [.. effects.Select(each => ($"{each.Setting} {each.Level}", each.Effect))]
                ),
        };
    }

    public static ReportSection Budget(MeasurementModel model, MonteCarloCheck? check)
    {
        var budget = model.Budget;
        List<(string, string)> facts = [.. model.Equations.Select(equation => ("equation", equation))];
        facts.AddRange(model.Intermediates.Select(each => (each.Name, $"{each.Value.Value:G8}, u = {each.Value.U:G4}")));
        if (model.Value is { } value)
        {
            facts.Add((model.Name, WithUnit($"{value:G10}")));
        }

        facts.AddRange(
            ("standard uncertainty u", WithUnit($"{budget.U:G6}")),
            ("degrees of freedom", Degrees(budget.DegreesOfFreedom)),
            ("coverage factor k, 95 %", $"{budget.K:F3}"),
            ("expanded uncertainty U", WithUnit($"{budget.U95:G5}"))
        );
        facts.AddRange(
            budget.Correlations.Select(pair =>
                ("correlation", $"{pair.Coefficient:G6} between {budget.Sources[pair.First].Name} and {budget.Sources[pair.Second].Name}")
            )
        );
        if (check is not null)
        {
            var (centre, outcome) = (model.Value ?? 0, check.Agrees ? "agrees" : "differs");
            facts.Add(
                (
                    "Monte Carlo, 95 %",
                    $"{check.Low - centre:G4} to +{check.High - centre:G4} about the estimate, in {check.Trials} draws: {outcome}".Replace(
                        "+-",
                        "-"
                    )
                )
            );
        }

        var largest = budget.Ranked.Take(3).Select(source => $"{source.Name} ({100 * budget.Share(source):F0} %)");
        return new ReportSection("Uncertainty budget")
        {
            Explanation =
                "Standard uncertainties are combined after the GUM, with Welch-Satterthwaite degrees of freedom and Student's t. "
                + "Shares are of the variance, before correlations. The Monte Carlo check follows JCGM 101.",
            Conclusion = $"U = {WithUnit($"{budget.U95:G3}")} with k = {budget.K:F3}. Largest sources: {string.Join(", ", largest)}.",
            Facts = facts,
            Table =
            [
                ["source", "distribution", "u", "sensitivity", "contribution", "dof", "share %"],
                .. budget.Ranked.Select(source =>
                    new[]
                    {
                        source.Name,
                        source.Distribution.Name(),
                        $"{source.U:G5}",
                        $"{source.Sensitivity + 0:G5}",
                        $"{source.Contribution:G5}",
                        Degrees(source.DegreesOfFreedom),
                        $"{100 * budget.Share(source):F2}",
                    }
                ),
            ],
            Flags = [.. check?.Flags ?? []],
            Plot = () => MetrologyPlots.Budget(model, check),
        };

        string WithUnit(string number) => $"{number} {model.Unit}".TrimEnd();
    }

    /// <summary>Stands in for a part that has no data, so that a report shows its own gaps.</summary>
    public static ReportSection NotStudied(string title) =>
        new(title) { Explanation = "No data were given for this part.", Conclusion = "Not studied." };

    private static string Significance(bool significant) => significant ? "significant" : "not significant";

    private static string Optional(double? number) => number is null ? "unknown" : $"{number:G4}";

    private static string Degrees(double degrees) => double.IsFinite(degrees) ? $"{degrees:G4}" : "infinite";

    private static string Named(string finding, IEnumerable<string> names, string otherwise) =>
        string.Join(", ", names) is { Length: > 0 } list ? $"{finding}: {list}." : otherwise;
}
