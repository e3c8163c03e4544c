using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Shell;

/// <summary>A file that a batch writes at its end. The inputs may hold it, from an earlier run or as a measurement.</summary>
/// <param name="isOwnHeading">Given the file's first line and the other inputs, says whether only this command can have written it.</param>
internal sealed class BatchOutput(string path, Func<string, IReadOnlyList<string>, bool> isOwnHeading)
{
    private bool _mayBeMeasurement;

    public string Path => path;

    public static BatchOutput? At(string? path, Func<string, IReadOnlyList<string>, bool> isOwnHeading) =>
        path is null ? null : new(path, isOwnHeading);

    /// <summary>Takes this file out of the inputs, or refuses if it is plainly meant as one.</summary>
    /// <param name="arguments">The inputs as they were typed.</param>
    public void LeaveOutOf(List<string> inputs, IEnumerable<string> arguments)
    {
        var isThis = OutputPaths.SameFileAs(path);
        if (inputs.RemoveAll(input => isThis(input)) == 0)
        {
            return;
        }

        _mayBeMeasurement = File.ReadLines(path).FirstOrDefault() is { } heading && !isOwnHeading(heading, inputs);
        if (inputs.Count == 0 || (_mayBeMeasurement && arguments.Any(isThis)))
        {
            throw OutputPaths.Clash(path);
        }
    }

    /// <remarks>One result is headed as a measurement may be, so it is known for an earlier run's only by being the same again.</remarks>
    public void Write(Action<TextWriter> write)
    {
        if (!_mayBeMeasurement)
        {
            OutputFile.WriteText(path, write);
            return;
        }

        using var text = new StringWriter { NewLine = "\n" };
        write(text);
        if (text.ToString() != InputFile.Load(path).Text)
        {
            throw OutputPaths.Clash(path, ", or remove the file if it is an earlier result. It was neither analysed nor changed");
        }
    }
}
