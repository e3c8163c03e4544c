namespace Nmr.Edge.Hardware.Boards;

/// <summary>One sample of the receiver, in volts, with the count that the pulse programmer showed at that instant.</summary>
public readonly record struct Conversion(double InPhase, double Quadrature, int Counter, bool Clipped)
{
    /// <summary>The count wraps to zero here.</summary>
    public const int CounterPeriod = 64;
}
