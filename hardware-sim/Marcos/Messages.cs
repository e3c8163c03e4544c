namespace Nmr.Edge.Sim.Marcos;

/// <summary>What the server has to say about one request.</summary>
internal sealed class Messages
{
    public List<string> Errors { get; } = [];

    public List<string> Warnings { get; } = [];

    public List<string> Infos { get; } = [];

    public void Error(bool when, string text) => Errors.AddRange(when ? [text] : []);

    public void Warn(bool when, string text) => Warnings.AddRange(when ? [text] : []);
}
