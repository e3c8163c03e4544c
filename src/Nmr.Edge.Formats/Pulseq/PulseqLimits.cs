namespace Nmr.Edge.Formats.Pulseq;

/// <summary>How large a Pulseq file and its numbers may be. Each limit is far above real use.</summary>
internal static class PulseqLimits
{
    public const int FileBytes = 64 << 20;

    /// <summary>Without comments and empty lines.</summary>
    public const int Lines = 2_000_000;

    public const int Blocks = 1_000_000;

    /// <summary>Of any other table.</summary>
    public const int Rows = 200_000;

    public const int ExtensionTables = 100;

    /// <summary>Of a line that is split into fields.</summary>
    public const int LineCharacters = 1000;

    /// <summary>Of all the shapes that are used, and again of all the different pulses that are made from them.</summary>
    public const int ShapeSamples = 1 << 22;

    /// <summary>Of the whole sequence.</summary>
    public const double Seconds = 1e6;

    public const double Microseconds = Seconds * 1e6;

    /// <summary>Of an amplitude or a frequency offset.</summary>
    public const double Hertz = 1e9;

    public const double Ppm = 1e6;

    public const double Radians = 1e9;
}
