import { type Command, Option } from 'commander';
import { ROLES } from '@sunkeel/contracts';
import { DEFAULT_DATA_DIR, parseId } from '../flags.js';

export function addSiteCommands(program: Command): void {
  program.commandsGroup('Setting up a site:');
  program
    .command('init')
    .description('write a starter site file, fresh secrets and the first broker accounts')
    .argument('[folder]', 'where to write them', '.')
    .option('--demo', "describe the simulated site of compose's demo profile")
    .action(async (folder, options) => (await import('./init.js')).init(folder, options));
  program
    .command('check')
    .description(
      "validate a site file, a gateway's file or an inverter profile, and list every error",
    )
    .argument('<file>')
    .option('--json', 'print the site with its defaults filled in')
    .action(async (file, options) => (await import('./check.js')).check(file, options));
  addTokenCommands(program.command('token').description('make, list and revoke REST tokens'));
  addAccountCommands(
    program.command('account').description('make, list and remove broker accounts'),
  );
}

function addTokenCommands(token: Command): void {
  token
    .command('create')
    .description('make a token and print it')
    .argument('<name>', 'who or what holds it; shown in the audit trail')
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).default('viewer'))
    .action(async (name, options) => (await import('./tokens.js')).createToken(name, options));
  token
    .command('list')
    .description('list the tokens, without their secrets')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('./tokens.js')).listTokens(options));
  token
    .command('revoke')
    .description('end a token at once')
    .argument('<name>')
    .action(async (name, options) => (await import('./tokens.js')).revokeToken(name, options));
  for (const command of token.commands) {
    command.option(
      '--data-dir <folder>',
      'used unless SUNKEEL_DATABASE_URL is set',
      DEFAULT_DATA_DIR,
    );
  }
}

function addAccountCommands(account: Command): void {
  account
    .command('add')
    .description('make an account and print its password')
    .argument('<name>', 'the id of a DER or a meter, "scada" or "watch"', parseId)
    .option('--replace', 'give an existing account a new password, which cuts off its user')
    .action(async (name, options) => (await import('./accounts.js')).addAccount(name, options));
  account
    .command('list')
    .description('list the accounts')
    .action(async (options) => (await import('./accounts.js')).listAccounts(options));
  account
    .command('remove')
    .description('remove an account')
    .argument('<name>')
    .action(async (name, options) => (await import('./accounts.js')).removeAccount(name, options));
  for (const command of account.commands)
    command.option('--dir <folder>', "the site file's folder", '.');
}
