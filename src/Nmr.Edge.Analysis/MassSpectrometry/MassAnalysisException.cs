namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>The data, or what was asked of them, allow no answer. The message is a sentence without its capital, for after a file's name.</summary>
public sealed class MassAnalysisException(string message) : ArgumentException(message);
