using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Documents;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Station.Remote;

/// <summary>The command that chooses a method, or uploads one. The choice outlasts a restart, until the settings name another method.</summary>
internal sealed partial class MethodCommand(CommandLog log, MeasuringCycle cycle, string configured)
{
    private const string Kind = "methods",
        Choice = "method";

    private string DataFolder => cycle.Method.DataFolder;

    public async Task<Outcome> RunAsync(CommandCall call)
    {
        var (name, text, replace) = (call.Text("name") ?? throw CommandCall.Missing("name"), call.Text("text"), call.Switch("replace"));
        if (!PlainName().IsMatch(name))
        {
            throw new CommandException("A method's name has up to 64 letters, digits, hyphens and underscores. Leave out .toml.");
        }

        var method = await cycle
            .Control.BetweenSamples(_ => Change(name, text is null ? Known(name) : Uploaded(name, text, replace == true), text is not null))
            .WaitAsync(call.Stopping);
        return new Outcome(
            $"The line uses {method.Name} from the next sample.",
            new JsonObject { ["name"] = method.Name, ["sha256"] = method.Document.Sha256 }
        );
    }

    /// <returns>A sentence, or null if there was no choice to take up.</returns>
    public string? TakeUp()
    {
        if (log.Choice(Choice)?.Split('\n', 2) is not [var name, var inPlaceOf])
        {
            return null;
        }

        if (inPlaceOf != configured)
        {
            log.Choose(Choice, null);
            return null;
        }

        try
        {
            cycle.Use(Known(name));
            return $"The line uses the method {name}, which an operator chose in place of {configured}.";
        }
        catch (Exception error) when (error is InputException or CommandException)
        {
            // Sorting the product by another method would give wrong verdicts that look right.
            cycle.Control.Hold(LineControl.Paused);
            return $"The line is paused, because {name}, which an operator chose, cannot be used. {error.Message} Choose a method, then start.";
        }
    }

    [GeneratedRegex(@"\A[\p{L}\p{Nd}][\p{L}\p{Nd}_-]{0,63}\z")]
    private static partial Regex PlainName();

    [GeneratedRegex(@"\A([/\\]|[A-Za-z]:[/\\])|(\A|[/\\])\.\.([/\\]|\z)")]
    private static partial Regex PathOutside();

    private Method Change(string name, Method method, bool store)
    {
        var before = cycle.Method;
        cycle.Use(method);
        try
        {
            if (store)
            {
                Directory.CreateDirectory(Path.Join(DataFolder, Kind));
                OutputFile.WriteText(method.Document.File.Path, method.Document.File.Text);
            }

            log.Choose(Choice, name == configured ? null : $"{name}\n{configured}");
            return method;
        }
        catch
        {
            cycle.Use(before);
            throw;
        }
    }

    private Method Known(string name) =>
        Method.Names(DataFolder) is var names && names.Contains(name)
            ? Method.Load(name, DataFolder)
            : throw new CommandException($"There is no method {name}. {Spelling.Suggest(name, names)}");

    private Method Uploaded(string name, string text, bool replace)
    {
        var document = new Document(name, new InputFile(Path.Join(DataFolder, Kind, name + ".toml"), Encoding.UTF8.GetBytes(text)));
        if (!replace && Method.Names(DataFolder).Contains(name) && Document.Find(Kind, name, DataFolder)?.Sha256 != document.Sha256)
        {
            throw new CommandException($"There is a method {name} already. Choose another name, or ask to replace it.");
        }

        // An error quotes the file that it is about, so a method from the network must not be able to name any file on the board.
        return TomlSection.Parse(document.File, int.MaxValue).Words().FirstOrDefault(PathOutside().IsMatch) is { } path
            ? throw new CommandException(
                $"An uploaded method cannot hold the path {InputException.Quote(path)}. Use a name from the data folder."
            )
            : Method.Of(document, DataFolder);
    }
}
