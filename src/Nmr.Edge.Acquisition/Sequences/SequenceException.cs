namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>A sequence cannot run on the console. The message gives the nearest value that can.</summary>
public sealed class SequenceException(string setting, string problem) : Exception($"{setting} {problem}")
{
    /// <summary>The setting at fault, by its key in a method or the configuration.</summary>
    public string Setting => setting;

    /// <summary>Whether that is a key of the configuration's <c>[probe]</c>.</summary>
    internal bool BlamesProbe => setting is "pulse_90" or "dead_time" or "frequency_mhz";
}
