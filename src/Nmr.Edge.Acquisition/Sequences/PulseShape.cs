namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>A phase that may depend on the spectrometer's frequency, as an offset in ppm does.</summary>
internal readonly record struct Turn(double Degrees, double DegreesPerMegahertz)
{
    public double At(ProbeSettings probe) => Degrees + DegreesPerMegahertz * probe.FrequencyHz / 1e6;
}

/// <param name="Hertz">The RF field's strength, in turns of the spins a second.</param>
internal readonly record struct ShapeSegment(double Seconds, double Hertz, Turn Phase);

/// <summary>A pulse whose length and strength are given, and do not follow the probe's 90° pulse.</summary>
/// <param name="Centre">Seconds from its middle to the instant at which it counts as acting.</param>
internal sealed record PulseShape(ShapeSegment[] Segments, double Centre)
{
    public double Seconds { get; } = (double)Segments.Sum(segment => (decimal)segment.Seconds);

    public double PeakHertz { get; } = Segments.Max(segment => segment.Hertz);

    /// <summary>A plain block, for which a block of another length and the same angle can stand.</summary>
    public bool IsHard => Segments is [var only] && only.Phase == default;

    /// <param name="whole">Where it starts, and its phase cycle.</param>
    public IEnumerable<Pulse> Play(Pulse whole, ProbeSettings probe)
    {
        var start = whole.Start;
        foreach (var (seconds, hertz, phase) in Segments)
        {
            yield return new Pulse(start, seconds, whole.Cycle, Math.Min(1, hertz * 4 * probe.Pulse90), phase.At(probe));
            start += seconds;
        }
    }
}
