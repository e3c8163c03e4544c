using Nmr.Edge.Acquisition.Consoles.Board;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>Checks a sequence against the reference board and the probe, and lays it out in time.</summary>
public static class SequenceCompiler
{
    /// <exception cref="SequenceException">The board cannot run it.</exception>
    public static PulseProgram Compile(PulseSequence sequence, ProbeSettings probe) => BoardConsole.Instance.Compile(sequence, probe);
}
