using System.Text.Json.Serialization;

namespace Nmr.Edge.Station.Results;

/// <summary>What made a result. With the signal and the texts that the journal keeps, it is enough to compute it again.</summary>
public sealed record Provenance
{
    public required string Software { get; init; }

    [JsonPropertyName("method_sha256")]
    public required string MethodSha256 { get; init; }

    /// <summary>Each calibration's SHA-256, by its name.</summary>
    public required IReadOnlyDictionary<string, string> Calibrations { get; init; }

    /// <summary>Null for a file.</summary>
    public AcquisitionSettings? Acquisition { get; init; }

    /// <summary>The SHA-256 of an inbox file.</summary>
    [JsonPropertyName("file_sha256")]
    public string? FileSha256 { get; init; }
}

/// <summary>The settings with which the board measured. Times are in seconds.</summary>
public sealed record AcquisitionSettings
{
    public double FrequencyHz { get; init; }

    [JsonPropertyName("pulse_90")]
    public double Pulse90 { get; init; }

    public double RecoveryDelay { get; init; }

    public int Scans { get; init; }
}
