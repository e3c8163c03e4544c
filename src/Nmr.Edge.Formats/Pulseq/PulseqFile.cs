using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Pulseq;

/// <summary>What a Pulseq file plays. Pulses and windows are in time order, and their times are seconds from the file's start.</summary>
/// <param name="Version">Such as 1.5.1.</param>
internal sealed record PulseqFile(
    string Version,
    string? Name,
    double Seconds,
    IReadOnlyList<PulseqPulse> Pulses,
    IReadOnlyList<PulseqWindow> Windows,
    IReadOnlyList<Flag> Warnings
);

/// <summary>An RF event, without the zeros at its ends. An event of only zeros is no pulse.</summary>
/// <remarks>At a time t its phase is the segment's, plus the pulse's, plus 2π × frequency × (t − Start).</remarks>
/// <param name="Line">The block's line in the file.</param>
/// <param name="Use">The initial of excitation, refocusing, inversion, saturation, preparation, other or (always in 1.4) undefined.</param>
/// <param name="Segments">Back to back from <paramref name="Start"/>. There is at least one, and no two neighbours are equal.</param>
internal sealed record PulseqPulse(
    int Block,
    int Line,
    double Start,
    double Centre,
    char Use,
    double FrequencyHz,
    double FrequencyPpm,
    double PhaseRadians,
    double PhaseRadiansPerMHz,
    IReadOnlyList<PulseqSegment> Segments
);

/// <param name="AmplitudeHz">Never negative.</param>
/// <param name="PhaseRadians">From 0 up to 2π.</param>
internal readonly record struct PulseqSegment(double Seconds, double AmplitudeHz, double PhaseRadians);

/// <summary>An ADC event. Sample n is at Start + (n + 0.5) × Dwell.</summary>
/// <param name="Line">The block's line in the file.</param>
/// <param name="SamplePhases">A further phase for each sample in radians, or empty.</param>
internal sealed record PulseqWindow(
    int Block,
    int Line,
    double Start,
    int Samples,
    double Dwell,
    double FrequencyHz,
    double FrequencyPpm,
    double PhaseRadians,
    double PhaseRadiansPerMHz,
    IReadOnlyList<double> SamplePhases
);
