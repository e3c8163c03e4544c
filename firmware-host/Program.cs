using System.CommandLine;
using System.Text;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Hardware;
using Nmr.Edge.Host;
using Nmr.Edge.Host.Instruments;
using Nmr.Edge.Station.Storage;
using Nmr.Edge.Updates;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

var root = new RootCommand(
    "Runs a low-field NMR instrument or a mass spectrometer unattended, and analyses its files. With no command it is `run`."
);

// The core keeps its memory small by loading no other command.
foreach (var command in args is ["core"] ? [CoreCommand.Create()] : CommandList.All())
{
    root.Add(command);
}

string[] words = args is [] or [['-', ..] and not ("-h" or "-?" or "--help" or "--version"), ..] ? ["run", .. args] : args;

// A file whose name starts with @ is a file, not a list of further arguments.
var parsed = root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (parsed.Errors.Count > 0)
{
    var help = parsed.CommandResult.Command == root ? "nmr-edge --help" : $"nmr-edge {parsed.CommandResult.Command.Name} --help";
    Terminal.Error($"{parsed.Errors[^1].Message} See `{help}`.");
    return ExitStatus.Usage;
}

try
{
    // Commands that run on handle their own signals, because stopping cleanly takes time.
    return await parsed.InvokeAsync(
        new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
    );
}
catch (Exception error) when (error is UsageException or InputException or BoardException or JournalException)
{
    Terminal.Error(error.Message);
    return ExitStatus.Usage;
}
catch (Exception error) when (error is UpdateException or IOException or UnauthorizedAccessException)
{
    Terminal.Error(error.Message);
    return ExitStatus.Failed;
}
