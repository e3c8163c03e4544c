namespace Nmr.Edge.Station.Results;

public static class JsonNumber
{
    /// <summary>Null for NaN and the infinities, which JSON cannot hold.</summary>
    public static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number : null;
}
