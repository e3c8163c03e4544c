using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Takes a command through its inputs, in order. One that fails is reported, and the rest are still done.</summary>
/// <param name="plot">The file that <c>--plot</c> names.</param>
internal class Batch(Study study, string? plot)
{
    private readonly List<string> _inputs = [],
        _outputs = [];

    private int _done;

    public Study Study => study;

    public IReadOnlyList<string> Inputs => _inputs;

    public BatchOutput? Plot { get; } = BatchOutput.At(plot, (heading, _) => heading.StartsWith('<'));

    /// <summary>A file for the results of all the inputs.</summary>
    public BatchOutput? Summary { get; init; }

    /// <summary>The file that a flag names for writing, which holds the result of one input. Call it before anything is loaded.</summary>
    public string? Output(Setting setting, params string[] extensions)
    {
        var path = study.Values.OutputPath(setting, extensions);
        _outputs.AddRange(path is null ? [] : [path]);
        return path;
    }

    /// <summary>Loads a file that the command needs besides its inputs, unless it would then be overwritten.</summary>
    public InputFile Load(string path)
    {
        foreach (var output in _outputs.Append(Summary?.Path))
        {
            OutputPaths.RefuseOverwriting([path], output);
        }

        return InputFile.Load(path);
    }

    /// <param name="expand">Turns an argument into the inputs that it stands for.</param>
    /// <param name="read">Prints nothing, because it may run early on another thread.</param>
    public void ForEach<T>(Func<string, IEnumerable<string>> expand, Func<string, T> read, Action<string, T> analyse)
    {
        foreach (var word in study.Words)
        {
            study.Try(() => _inputs.AddRange(expand(word)));
        }

        Plot?.LeaveOutOf(_inputs, study.Words);
        Summary?.LeaveOutOf(_inputs, study.Words);
        foreach (var output in _outputs)
        {
            OutputPaths.RefuseOverwriting(
                _inputs,
                _inputs.Count <= 1
                    ? output
                    : throw new UsageException($"\"{output}\" can hold the result of one file, and {_inputs.Count} were given.")
            );
        }

        // A timed analysis has the processors to itself.
        foreach (var (input, content) in ReadAhead.Of(_inputs, read, enabled: _inputs.Count > 1 && !study.Timed))
        {
            study.Try(() => analyse(input, content()));
            _done++;
        }

        study.Progress.Erase();
    }

    /// <param name="share">How much of the present input is done.</param>
    public void ShowProgress(double share) => study.Progress.Show((_done + share) / _inputs.Count);

    public void Draw(Func<string> svg) => Plot?.Write(text => text.Write(svg()));

    /// <summary>Loads an input. A report, which is of one input only, names it as a source.</summary>
    protected InputFile LoadInput(string path) => _outputs.Count > 0 ? study.Load(path) : InputFile.Load(path);
}
