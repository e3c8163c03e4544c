namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The frequency and the phase of an RF or ADC event.</summary>
internal readonly record struct PulseqOffsets(double Hertz, double Ppm, double Radians, double RadiansPerMHz)
{
    public static PulseqOffsets Of(PulseqFields fields) =>
        new(
            fields.Signed("frequency", PulseqLimits.Hertz),
            fields.Signed("ppm", PulseqLimits.Ppm),
            fields.Signed("phase", PulseqLimits.Radians),
            fields.Signed("phase per MHz", PulseqLimits.Radians)
        );
}
