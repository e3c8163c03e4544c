using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Documents;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>One <c>[[analyse]]</c> entry of a method.</summary>
internal abstract class AnalysisStep
{
    /// <summary>The values that limits and later steps may name, with whether each is a time.</summary>
    public abstract IEnumerable<(string Name, bool IsTime)> Gives { get; }

    /// <summary>The calibrations and models that it uses, which each result names.</summary>
    public virtual IEnumerable<Document> Documents => [];

    /// <summary>Adds its values to the findings, or a flag that says why it cannot.</summary>
    public abstract void Apply(Sample sample, Findings findings);
}

/// <summary>What a step can see while its method is being read.</summary>
/// <param name="MethodFolder">Where a relative path in the method starts.</param>
internal sealed record StepContext(string DataFolder, string? MethodFolder)
{
    /// <summary>The values given so far, with whether each is a time.</summary>
    public Dictionary<string, bool> Values { get; } = new() { [Findings.Mass] = false };

    /// <summary>The classes that an earlier step chooses among, if one does.</summary>
    public IReadOnlyList<string>? Classes { get; set; }
}

/// <summary>What is known of one sample so far.</summary>
internal sealed class Findings
{
    public const string Mass = "mass",
        MissingValue = "missing-value";

    private readonly ExplainedValues _values = [];

    /// <summary>The values that matter most come first.</summary>
    public OrderedDictionary<string, Quantity> Values => _values;

    /// <summary>The class that a model found. It goes before the method's <c>[[classes]]</c>.</summary>
    public string? Class { get; set; }

    public List<Flag> Flags { get; } = [];

    /// <summary>What a step made of the raw signal, such as a spectrum, for later steps to work on.</summary>
    public Signal? Processed { get; set; }

    /// <summary>The fits, distributions and spectra behind the values, for plots.</summary>
    public List<object> Workings { get; } = [];

    public bool IsValid => !Flags.Any(flag => flag.Invalidates);

    public static Flag Missing(string name) => Flag.Invalid(MissingValue, $"The method needs {name}, which this sample does not have.");

    /// <summary>Adds a property with its budget, ahead of the signals that it came from.</summary>
    public void Report(string name, Estimate estimate)
    {
        _values.Insert(_values.Budgets.Count, name, estimate.Quantity);
        _values.Budgets[name] = ValueBudget.Of(estimate.Budget);
    }

    /// <summary>Notes a calibration or model that was applied to this sample.</summary>
    public void Use(UsedCalibration used) => _values.Used.Add(used);
}
