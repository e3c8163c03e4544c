using System.Text.Json.Serialization;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Signals;
using static System.Text.Json.Serialization.JsonIgnoreCondition;

namespace Nmr.Edge.Cli.Engineer;

/// <param name="Volts">What a ramp had set.</param>
internal sealed record ReadingLine(
    double Time,
    [property: JsonIgnore(Condition = WhenWritingNull)] double? Volts,
    [property: JsonIgnore] Reading Taken
)
{
    public Quantity Reading => EngineerJson.Normal(Taken.Value, Taken.U, Taken.Unit);
    public double Gain => Taken.Gain;
    public bool Clipped => Taken.Clipped;
}

internal sealed record TuningLine(
    Quantity Frequency,
    [property: JsonPropertyName("pulse_90")] Quantity Pulse90,
    Quantity ReceiverPhase,
    [property: JsonIgnore(Condition = WhenWritingNull)] double? AdcRange,
    double Snr,
    bool Simulated
);

internal sealed record SequenceLine(
    string Method,
    string Sequence,
    double Duration,
    long Shots,
    long Instructions,
    double DutyCycle,
    IEnumerable<SequenceEvent> Events,
    [property: JsonIgnore(Condition = WhenWritingNull)] IEnumerable<string>? Words
);

internal sealed record SequenceEvent(string Kind, double Time, double Length, IReadOnlyList<double> Phases);

internal sealed record ScheduleLine(string Method, string Analyser, double Duration, int Scans, IEnumerable<ScheduleEvent> Events);

internal sealed record ScheduleEvent(string Kind, double Time, string What);

internal sealed record SpectraLine(string File, string? Sample, int Scans, bool Valid, IEnumerable<string> Flags);

internal sealed record FindingLine(string Check, string Status, string Message);

internal sealed record MistakeLine(string File, int? Line, string Message);

internal sealed record BackupLine(string File, long LastSeq);

internal sealed record RestoreLine(long NextSeq, string SetAside);

internal sealed record KeyLine(string Id, string PrivateKey, string PublicKey);

internal sealed record BundleLine(string File, string Version, string Architecture);

/// <remarks>Only in this mode does a long line go to a stream piece by piece.</remarks>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(ReadingLine))]
[JsonSerializable(typeof(TuningLine))]
[JsonSerializable(typeof(SequenceLine))]
[JsonSerializable(typeof(ScheduleLine))]
[JsonSerializable(typeof(SpectraLine))]
[JsonSerializable(typeof(FindingLine))]
[JsonSerializable(typeof(MistakeLine))]
[JsonSerializable(typeof(BackupLine))]
[JsonSerializable(typeof(RestoreLine))]
[JsonSerializable(typeof(KeyLine))]
[JsonSerializable(typeof(BundleLine))]
internal sealed partial class EngineerJson : JsonSerializerContext
{
    /// <summary>A value whose uncertainty is known well enough for the normal coverage factor.</summary>
    public static Quantity Normal(double value, double u, string unit) => new(value, u, 1.96 * u, unit);
}
