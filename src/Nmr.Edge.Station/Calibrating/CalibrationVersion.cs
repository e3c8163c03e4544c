using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods.Steps;

namespace Nmr.Edge.Station.Calibrating;

/// <summary>What an operator gives to make a calibration from standards that are in the journal.</summary>
/// <param name="Name">The calibration's name, as methods know it.</param>
/// <param name="References">Each standard's sample name, in which <c>*</c> and <c>?</c> are wildcards, and its known value.</param>
public sealed record CalibrationRequest(string Name, IReadOnlyList<(string Sample, double Value)> References)
{
    /// <summary>Names the reference values in messages.</summary>
    public string Source { get; init; } = "the reference values";

    /// <summary>The measured value to calibrate. Null keeps that of the calibration in use.</summary>
    public string? Signal { get; init; }

    /// <summary>Null keeps that of the calibration in use, or takes the calibration's name.</summary>
    public string? Property { get; init; }

    /// <summary>Null keeps that of the calibration in use.</summary>
    public string? Unit { get; init; }

    /// <summary>Uses every result from this seq on. Null uses those within a day of the newest standard.</summary>
    public long? Since { get; init; }

    /// <summary>Null keeps the weights of the calibration in use, or takes none.</summary>
    internal Weighting? Weighting { get; init; }
}

/// <summary>One version of a calibration.</summary>
public sealed record CalibrationVersion
{
    private readonly CalibrationFile _file;

    internal CalibrationVersion(string name, CalibrationFile file, bool isActive, IEnumerable<Flag>? notes = null) =>
        (Name, _file, IsActive, Flags) = (name, file, isActive, [.. notes ?? [], .. file.Line.Fit.Flags]);

    public string Name { get; }

    /// <summary>From 1. It is 0 for one that was shipped, or written by hand without a version.</summary>
    public int Version => _file.Version;

    /// <summary>Whether the line uses it.</summary>
    public bool IsActive { get; internal init; }

    /// <summary>As results give it.</summary>
    public string Sha256 => _file.Document.Sha256;

    /// <summary>When the newest standard was measured, in UTC.</summary>
    public string? Measured => _file.Measured;

    public string Property => _file.Property;

    public string Unit => _file.Unit;

    public string Signal => _file.Signal;

    public bool Simulated => _file.Simulated;

    public LineFit Line => _file.Line.Fit;

    /// <summary>The name of each of the line's standards, where it is known.</summary>
    public IReadOnlyList<string?> Samples => _file.Samples;

    /// <summary>What the operator should know before activating it.</summary>
    public IReadOnlyList<Flag> Flags { get; }
}
