namespace Nmr.Edge.Signals;

/// <summary>From one m/z to another.</summary>
internal readonly record struct MassWindow(double From, double To);

/// <summary>What the analyser was set to for a scan. A mass that it did not visit is missing there, not zero.</summary>
/// <param name="Windows">The masses that it visited. Empty where that is not known.</param>
internal sealed record ScanEvent(MassWindow[] Windows, bool IsSelectedIons = false, bool IsNegative = false)
{
    /// <summary>Either side of a listed mass. It stops short of the next whole mass's bin.</summary>
    private const double HalfWindow = 0.1;

    public static ScanEvent Unknown { get; } = new([]);

    public static ScanEvent Listing(IEnumerable<double> masses) =>
        new([.. masses.Select(mass => new MassWindow(mass - HalfWindow, mass + HalfWindow))], IsSelectedIons: true);

    /// <summary>Whether it visited any m/z between two, as far as is known. A selected ion counts where its middle is.</summary>
    public bool Visits(double from, double to) =>
        Windows.Length == 0
        || Array.Exists(Windows, window =>
            window.To - window.From < 1.5
                ? (window.From + window.To) / 2 is var middle && middle >= from && middle < to
                : (from + to) / 2 >= window.From - 0.5 && (from + to) / 2 <= window.To + 0.5
        );

    public bool Visits(int wholeMass) => Visits(wholeMass - 0.35, wholeMass + 0.65);

    public bool Equals(ScanEvent? other) =>
        other is not null
        && (IsSelectedIons, IsNegative) == (other.IsSelectedIons, other.IsNegative)
        && Windows.AsSpan().SequenceEqual(other.Windows);

    public override int GetHashCode() => HashCode.Combine(Windows.Length, Windows.FirstOrDefault(), Windows.LastOrDefault(), IsNegative);
}
