using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>The experiment, which sets the shape of each component.</summary>
public enum RelaxationModel
{
    /// <summary>A exp(−t/T)</summary>
    Cpmg,

    /// <summary>A (1 − 2 exp(−t/T))</summary>
    InversionRecovery,

    /// <summary>A (1 − exp(−t/T))</summary>
    SaturationRecovery,
}

/// <summary>What users call each model, and what it means in numbers.</summary>
public static class RelaxationModels
{
    /// <summary>The models by their names in commands, methods and JSON.</summary>
    public static IReadOnlyDictionary<string, RelaxationModel> ByName { get; } =
        new Dictionary<string, RelaxationModel>(StringComparer.OrdinalIgnoreCase)
        {
            ["cpmg"] = RelaxationModel.Cpmg,
            ["ir"] = RelaxationModel.InversionRecovery,
            ["sr"] = RelaxationModel.SaturationRecovery,
        };

    public static string Name(this RelaxationModel model) => ByName.First(entry => entry.Value == model).Key;

    /// <summary>The time constant that the model measures: <c>T2</c> or <c>T1</c>.</summary>
    public static string TimeName(this RelaxationModel model) => model == RelaxationModel.Cpmg ? "T2" : "T1";

    /// <summary>The model for what a file says of itself. Vendors call both kinds of recovery "T1", so the curve's start tells them apart.</summary>
    internal static RelaxationModel Of(EchoTrain train)
    {
        if (train.Experiment == Experiment.Unknown
            || RelaxationCurve.From(train, new FitOptions()).Signal.ToArray() is not [var first, .., var last] signal)
        {
            return RelaxationModel.Cpmg;
        }

        var (largest, smallest) = (signal.Max(Math.Abs), signal.Min(Math.Abs));
        var crosses = first * last < 0 && Math.Min(Math.Abs(first), Math.Abs(last)) > 0.2 * largest;
        var dips = Math.Min(Math.Abs(first), Math.Abs(last)) - smallest > 0.2 * largest;
        return crosses || dips ? RelaxationModel.InversionRecovery
            : Math.Abs(last) > Math.Abs(first) ? RelaxationModel.SaturationRecovery
            : train.Experiment == Experiment.Recovery ? RelaxationModel.InversionRecovery
            : RelaxationModel.Cpmg;
    }

    internal static ExponentialModel Shape(this RelaxationModel model, bool offset) =>
        model switch
        {
            RelaxationModel.Cpmg => new(Level: 0, Swing: 1, offset),
            RelaxationModel.InversionRecovery => new(Level: 1, Swing: -2, offset),
            RelaxationModel.SaturationRecovery => new(Level: 1, Swing: -1, offset),
            _ => throw new ArgumentOutOfRangeException(nameof(model)),
        };
}
