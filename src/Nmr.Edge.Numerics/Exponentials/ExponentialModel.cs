namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>The curve Σ A (Level + Swing exp(−k t)), plus a constant if asked.</summary>
public readonly record struct ExponentialModel(double Level, double Swing, bool HasConstant)
{
    /// <summary>The most terms that a fit may have.</summary>
    public const int MaxTerms = 3;

    /// <summary>The count of free parameters with this many terms.</summary>
    public int ParameterCount(int terms) => LinearCount(terms) + terms;

    internal int LinearCount(int terms) => terms + (HasConstant ? 1 : 0);
}
