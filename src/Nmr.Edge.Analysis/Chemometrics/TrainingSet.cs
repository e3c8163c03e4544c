using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Prepared samples, as each method's training takes them.</summary>
/// <param name="Centred">Centred on all the samples, for the final fit.</param>
internal sealed record TrainingSet(
    IReadOnlyList<TrainingSample> Samples,
    double[][] Rows,
    double[][] Centred,
    SampleGroups Groups,
    TrainingOptions Options,
    List<Flag> Flags,
    Action<double> Progress
)
{
    private const int UsualLongestChain = 15;

    public int Distinct => Groups.Count(Groups.All);

    public void RequireRoomFor(int components)
    {
        ModelTraining.Require(Distinct, components + 2L, $"a model of {components} components");
        if (components > Rows[0].Length)
        {
            throw new ArgumentException($"{components} components are too many for {Rows[0].Length} variables.");
        }
    }

    /// <summary>Runs SPA. Unless told otherwise, a chain may use up half of the calibration samples' degrees of freedom.</summary>
    public (int[] Variables, double Cost) Select(VariableSelection selection, int degreesOfFreedom)
    {
        var longest = Math.Clamp(
            Options.Components ?? Math.Min(UsualLongestChain, degreesOfFreedom / 2),
            1,
            Math.Max(1, degreesOfFreedom - 1)
        );
        return selection.Search(longest, Environment.ProcessorCount, Progress) is { Variables.Length: > 0 } found
            ? found
            : throw new ArgumentException(
                "no variable can be chosen: each is constant among the calibration samples, or within each class."
            );
    }

    /// <summary>The name of each row's set.</summary>
    public string[] Sets(int[] validation, int[] test)
    {
        var sets = Enumerable.Repeat("calibration", Rows.Length).ToArray();
        Array.ForEach(validation, row => sets[row] = "validation");
        Array.ForEach(test, row => sets[row] = "test");
        return sets;
    }
}

/// <summary>What one method's training gives.</summary>
internal sealed record Trained(SampleOutcome[] Outcomes)
{
    public Validation? Validation { get; init; }

    public double? SelectionCost { get; init; }

    public Regression? Regression { get; init; }

    public Discriminant? Discriminant { get; init; }
}
