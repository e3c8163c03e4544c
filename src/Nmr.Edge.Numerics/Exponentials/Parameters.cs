using System.Runtime.CompilerServices;

namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>A point in the search, in the scaled units of <see cref="SampledCurve"/>.</summary>
internal struct Parameters
{
    public int Terms;

    /// <summary>The amplitudes, then the constant. Where the model has no constant, that place holds zero.</summary>
    public Four Linear;

    /// <summary>Logarithms keep the rates positive, and make one step size suit them all.</summary>
    public Four LogRates;
}

[InlineArray(ExponentialModel.MaxTerms + 1)]
internal struct Four
{
    private double _first;
}

[InlineArray((ExponentialModel.MaxTerms + 1) * (ExponentialModel.MaxTerms + 1))]
internal struct FourByFour
{
    private double _first;
}
